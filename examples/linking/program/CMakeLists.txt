cmake_minimum_required(VERSION 3.18)
project(town C)

find_package(Python REQUIRED COMPONENTS Interpreter)
foreach(kind cflags libs)
  execute_process(COMMAND ${Python_EXECUTABLE} -m pwlnet config --${kind} OUTPUT_VARIABLE flags)
  separate_arguments(pwlnet_${kind} UNIX_COMMAND "${flags}")
endforeach()

add_executable(town main.c)
target_compile_options(town PRIVATE ${pwlnet_cflags})
target_link_libraries(town PRIVATE ${pwlnet_libs})
