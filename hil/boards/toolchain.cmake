# Cross-compiles for the board that ATTIQ_BOARD names, as its board.json describes it.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ATTIQ_BOARD)

set(ATTIQ_BOARD_DIR "${CMAKE_CURRENT_LIST_DIR}/${ATTIQ_BOARD}")
file(READ "${ATTIQ_BOARD_DIR}/board.json" description)
foreach(key compiler compiler_package flags libraries sources)
  string(JSON attiq_board_${key} GET "${description}" ${key})
endforeach()
string(JSON max_states ERROR_VARIABLE no_max_states GET "${description}" max_states)
if(NOT no_max_states)
  set(ATTIQ_MAX_STATES ${max_states} CACHE STRING "The most states that the qkf can hold")
endif()
string(JSON without ERROR_VARIABLE no_without GET "${description}" without)
if(NOT no_without)
  string(TOUPPER "${without}" without)
  separate_arguments(without)
  foreach(part IN LISTS without)
    set(ATTIQ_WITH_${part} OFF CACHE BOOL "The board's memory cannot hold this part")
  endforeach()
endif()

find_program(CMAKE_C_COMPILER ${attiq_board_compiler})
if(NOT CMAKE_C_COMPILER)
  message(FATAL_ERROR "${ATTIQ_BOARD} needs ${attiq_board_compiler}. "
                      "On Debian or Ubuntu: sudo apt install ${attiq_board_compiler_package}")
endif()

# As part of the command, these stay in force when CMAKE_C_FLAGS is given as well.
set(CMAKE_C_COMPILER_ARG1 "${attiq_board_flags} -ffreestanding")
set(CMAKE_ASM_COMPILER "${CMAKE_C_COMPILER}")
set(CMAKE_ASM_COMPILER_ARG1 "${attiq_board_flags}")
