# attiq_add_library(TARGET PRECISION [QKF] [HQF] [ENVIRONMENT] [ORBIT] [DYNAMICS]
#                   [PHOTODIODES] [AHRS] [STUDY] [RUNNER])
#
# A static library of the estimator and the named parts. The variable ATTIQ_MAX_STATES, if it is
# set, is the capacity of the qkf.
function(attiq_add_library target precision)
  cmake_path(SET csrc NORMALIZE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../csrc")
  set(patterns math/*.c record/*.c solvers/*.c filters/innovation.c filters/table.c
               filters/transition.c motion/*.c sensors/*.c monitor/*.c bare/checks.c estimator/*.c)
  set(patterns_QKF filters/qkf*.c bare/qkf.c)
  set(patterns_HQF filters/hqf.c bare/hqf.c)
  set(patterns_ENVIRONMENT environment/*.c)
  set(patterns_ORBIT orbit/*.c)
  set(patterns_AHRS ahrs/*.c)
  set(patterns_STUDY study/*.c)
  set(patterns_RUNNER runner/*.c)
  foreach(part IN LISTS ARGN)
    list(APPEND patterns ${patterns_${part}})
  endforeach()
  list(TRANSFORM patterns PREPEND "${csrc}/")
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})

  add_library(${target} STATIC ${sources})
  set_target_properties(${target} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  target_include_directories(${target}
    PUBLIC "$<BUILD_INTERFACE:${csrc}/include>" $<INSTALL_INTERFACE:include>
    PRIVATE "${csrc}")
  target_compile_definitions(${target} PUBLIC ATTIQ_PRECISION=${precision})
  if(ATTIQ_MAX_STATES)
    target_compile_definitions(${target} PUBLIC ATTIQ_MAX_STATES=${ATTIQ_MAX_STATES})
  endif()
  foreach(part QKF HQF ENVIRONMENT ORBIT DYNAMICS PHOTODIODES STUDY)
    target_compile_definitions(${target} PUBLIC ATTIQ_WITH_${part}=$<IN_LIST:${part},${ARGN}>)
  endforeach()
  if(MSVC)
    # Visual Studio 2022 does not fuse under /fp:precise. Clang does, unless it is told.
    target_compile_options(${target} PRIVATE
      /fp:precise /utf-8 $<$<C_COMPILER_ID:Clang>:/clang:-ffp-contract=off>)
  elseif(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE
      -ffp-contract=off -fno-math-errno -ffunction-sections -fdata-sections
      -Wall -Wextra -Wconversion -Wdouble-promotion -pedantic)
  endif()
endfunction()
