# The bench firmware for ATTIQ_BOARD. attiq_hil/build.py builds the same without CMake.
enable_language(ASM)

set(ATTIQ_FIRMWARE_FLAGS "" CACHE STRING "Compiler flags for the firmware, which override attiq's own")
separate_arguments(overrides UNIX_COMMAND "${ATTIQ_FIRMWARE_FLAGS}")
set(warnings -Wall -Wextra -Wconversion -Wdouble-promotion -pedantic)

separate_arguments(sources UNIX_COMMAND "${attiq_board_sources}")
list(TRANSFORM sources PREPEND "${ATTIQ_BOARD_DIR}/")
add_library(attiq_board OBJECT ${sources} boards/common/start.c boards/common/memory.c)
target_include_directories(attiq_board PUBLIC firmware PRIVATE boards/common)
target_compile_options(attiq_board PRIVATE ${warnings} ${overrides})
target_link_options(attiq_board INTERFACE -nostdlib -static -Wl,--gc-sections,--build-id=none
  "-L${CMAKE_CURRENT_SOURCE_DIR}/boards/common" "-T${ATTIQ_BOARD_DIR}/memory.ld")
target_link_libraries(attiq_board INTERFACE ${attiq_board_libraries})

# attiq_add_firmware(NAME LIBRARY SOURCE...)
#
# NAME.elf and NAME.bin: a `main` that uses firmware/board.h, linked with LIBRARY and the board.
function(attiq_add_firmware name library)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES
    C_STANDARD 99 SUFFIX .elf RUNTIME_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}")
  target_link_libraries(${name} PRIVATE ${library} attiq_board)
  add_custom_command(TARGET ${name} POST_BUILD
    COMMAND "${CMAKE_OBJCOPY}" -O binary $<TARGET_FILE:${name}> "${CMAKE_BINARY_DIR}/${name}.bin"
    VERBATIM)
endfunction()

set(parts QKF HQF ENVIRONMENT DYNAMICS AHRS RUNNER)
foreach(part ORBIT PHOTODIODES)
  if(ATTIQ_WITH_${part})
    list(APPEND parts ${part})
  endif()
endforeach()
attiq_add_library(attiq_bench ${ATTIQ_PRECISION} ${parts})
target_compile_options(attiq_bench PRIVATE ${overrides})

file(GLOB sources CONFIGURE_DEPENDS firmware/*.c)
attiq_add_firmware(firmware attiq_bench ${sources})
target_include_directories(firmware PRIVATE "${PROJECT_SOURCE_DIR}/csrc")
target_compile_options(firmware PRIVATE ${warnings} ${overrides})
