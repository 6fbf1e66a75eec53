# Written by utter export for utter.c. Remove this line, and later exports leave the file alone.
#
# For ESP-IDF, put this folder in the project's components/. For any other project:
#
#     add_subdirectory(path/to/this/folder)
#     target_link_libraries(firmware PRIVATE utter)

if(ESP_PLATFORM)
  idf_component_register(SRCS "@SOURCES@/utter.c" INCLUDE_DIRS "@SOURCES@")
  return()
endif()

cmake_minimum_required(VERSION 3.13...3.25)
project(utter LANGUAGES C)

add_library(utter STATIC "@SOURCES@/utter.c")
target_include_directories(utter PUBLIC "@SOURCES@")
set_target_properties(utter PROPERTIES C_STANDARD 99)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_CROSSCOMPILING
   AND EXISTS "${PROJECT_SOURCE_DIR}/example.c")
  add_executable(example example.c)
  target_link_libraries(example PRIVATE utter)
endif()
