# A project of its own that uses an installed surflow.
cmake_minimum_required(VERSION 3.22)
project(friction_study LANGUAGES CXX)

find_package(surflow 0.3 REQUIRED)
add_executable(friction_study friction_study.cc)
target_link_libraries(friction_study PRIVATE surflow::surflow)
