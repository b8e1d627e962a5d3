cmake_minimum_required(VERSION 3.18...4.0)
project(graphmph LANGUAGES CXX)

option(GRAPHMPH_WERROR "Treat compiler warnings as errors" OFF)
set(GRAPHMPH_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

function(add_kernels package folder)
  nanobind_add_module(${package} NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN ${package} ${ARGN})
  set_target_properties(${package} PROPERTIES OUTPUT_NAME _native
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/${package})
  # No fused multiply-add: every vector width must give the same distances.
  target_compile_options(${package} PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno
                         -fno-trapping-math $<$<BOOL:${GRAPHMPH_WERROR}>:-Werror>)
  # The hot loops write & for && on purpose, so that they do not branch.
  if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
    target_compile_options(${package} PRIVATE -Wno-unknown-warning-option
                           -Wno-bitwise-instead-of-logical)
  endif()
  target_link_libraries(${package} PRIVATE Threads::Threads)
  if(GRAPHMPH_SANITIZE)
    target_compile_options(${package} PRIVATE -O1 -g1 -fsanitize=${GRAPHMPH_SANITIZE}
                           -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    target_link_options(${package} PRIVATE -fsanitize=${GRAPHMPH_SANITIZE})
  endif()
  install(TARGETS ${package} LIBRARY DESTINATION ${folder})
endfunction()

add_kernels(formats graphmph_cli/formats formats/native/bindings.cpp)
file(GLOB bindings CONFIGURE_DEPENDS graphmph_cli/native/bindings/*.cpp)
add_kernels(graphmph_cli graphmph_cli ${bindings})
