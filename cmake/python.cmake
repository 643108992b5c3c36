# The wheel's extension modules: every part of the core, once per precision.
find_package(Python REQUIRED COMPONENTS Interpreter Development.SABIModule)

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include(CheckIPOSupported)
check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)

# Packing three-part vectors into SIMD registers costs more than it saves, and the batch loop gains
# from having each row's calls inlined. Neither changes a bit.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  set(tuning -fno-tree-vectorize -fno-store-merging
             --param=max-inline-insns-auto=250 --param=inline-unit-growth=100)
  add_compile_options(${tuning})
  add_link_options(${tuning})
endif()

set(native "${PROJECT_SOURCE_DIR}/python/attiq/engines/native")
file(GLOB headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/csrc/include/attiq/*.h" "${native}/*.h")
file(GLOB loops CONFIGURE_DEPENDS "${native}/*.c")

set(ATTIQ_MAX_STATES 72)
foreach(precision 32 64)
  set(module _f${precision})
  attiq_add_library(attiq${module} ${precision}
                    QKF HQF ENVIRONMENT ORBIT DYNAMICS PHOTODIODES AHRS STUDY RUNNER)
  add_custom_command(
    OUTPUT ${module}.c
    COMMAND Python::Interpreter "${PROJECT_SOURCE_DIR}/tools/binding.py"
            ${precision} ${ATTIQ_MAX_STATES} ${module}.c ${headers}
    DEPENDS tools/binding.py ${headers}
    VERBATIM)
  Python_add_library(${module} MODULE WITH_SOABI USE_SABI 3.11 ${module}.c ${loops})
  # The loops inline the library's arithmetic, so they take its flags for that.
  get_target_property(flags attiq${module} COMPILE_OPTIONS)
  list(FILTER flags INCLUDE REGEX "fp[-:]|math|utf-8")
  target_compile_options(${module} PRIVATE ${flags})
  target_link_libraries(${module} PRIVATE attiq${module})
  install(TARGETS ${module} DESTINATION attiq/engines/native)
endforeach()

# The sources, for `attiq export` and for the firmware that `attiq-hil` builds.
if(NOT SKBUILD_STATE STREQUAL "editable")
  install(FILES CMakeLists.txt CMakePresets.json DESTINATION attiq/source)
  install(DIRECTORY cmake csrc hil DESTINATION attiq/source PATTERN attiq_hil EXCLUDE)
endif()
