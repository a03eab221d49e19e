// The program `surflow`, which is all in the library.

#include "command.h"

#include <dlfcn.h>

#include <initializer_list>
#include <iostream>

int main(int argc, char **argv) {
  // The loader seeks each symbol in all the libraries that came with it, and deal.II brings 200.
  // Loading its largest dependencies one by one first halves that time. None of them is required.
  for (const char *dependency : std::initializer_list<const char *>{SURFLOW_LOAD_FIRST})
    dlopen(dependency, RTLD_LAZY);

  void *library = dlopen(SURFLOW_LIBRARY, RTLD_LAZY | RTLD_GLOBAL);
  void *command = library != nullptr ? dlsym(library, "surflow_command") : nullptr;
  if (command == nullptr) {
    std::cerr << "Error: surflow is not installed in full: " << dlerror() << '\n';
    return 1;
  }
  return reinterpret_cast<decltype(&surflow_command)>(command)(argc, argv);
}
