cmake_minimum_required(VERSION 3.26...4.1)
project(orthofrac LANGUAGES CXX)

option(ORTHOFRAC_SYSTEM_4TI2 "Use the system's 4ti2 instead of carrying one in the wheel" OFF)
option(ORTHOFRAC_WITHOUT_4TI2 "Leave out 4ti2, and with it engine=\"4ti2\"" OFF)
set(ORTHOFRAC_SANITIZE "" CACHE STRING "Sanitizers for the core, such as address,undefined or thread")

if(MSVC)
  message(FATAL_ERROR "orthofrac needs GCC or Clang, for their 128-bit integers: see docs/install.md.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# A seed must give the same design everywhere. A fused multiply-add rounds differently, and on ARM
# a char has no sign.
add_compile_options(-Wall -Wextra -ffp-contract=off -fsigned-char)
# Most of the compile time goes into library headers, so sources are compiled in batches. Names in
# anonymous namespaces must therefore be unique across the core.
option(CMAKE_UNITY_BUILD "Compile sources in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12 CACHE STRING "Sources in a batch")

find_package(Threads REQUIRED)
if(CMAKE_CROSSCOMPILING)
  find_package(Python 3.11 REQUIRED COMPONENTS Development.Module)
else()
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
find_package(pybind11 CONFIG REQUIRED)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/(bindings/[^/]*|fourti2/worker.cpp)$")
add_library(orthofrac_core STATIC ${core_sources})
target_include_directories(orthofrac_core PUBLIC cpp)
target_link_libraries(orthofrac_core PUBLIC Threads::Threads ${CMAKE_DL_LIBS})
# The system's headers define macros that would reach the other sources of a batch.
set_source_files_properties(cpp/base/platform.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(ORTHOFRAC_SANITIZE)
  set(sanitizers -fsanitize=${ORTHOFRAC_SANITIZE} -fno-sanitize-recover=all)
  target_compile_options(orthofrac_core PUBLIC ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(orthofrac_core PUBLIC ${sanitizers})
endif()

file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
target_link_libraries(_core PRIVATE orthofrac_core)
# A wheel has a C++ library of its own, so no other pybind11 module may handle its exceptions.
target_compile_definitions(_core PRIVATE PYBIND11_COMPILER_TYPE="orthofrac")
# A digest of the sources, by which the machines of a cluster tell that they run the same core.
file(GLOB_RECURSE digested CONFIGURE_DEPENDS cpp/*pp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${digested})
set(digest "")
foreach(source IN LISTS digested)
  file(SHA256 "${source}" part)
  string(SHA256 digest "${digest}${part}")
endforeach()
file(CONFIGURE OUTPUT digest.cpp CONTENT
  "namespace orthofrac { const char* source_digest() { return \"${digest}\"; } }\n")
set_source_files_properties("${CMAKE_BINARY_DIR}/digest.cpp" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_sources(_core PRIVATE "${CMAKE_BINARY_DIR}/digest.cpp")
install(TARGETS _core LIBRARY DESTINATION orthofrac)

if(NOT ORTHOFRAC_WITHOUT_4TI2 AND NOT WIN32)
  add_subdirectory(third_party/4ti2)
endif()
