#include <surflow/driver/command.h>

int main(int argc, char **argv) {
  return surflow::run_command(argc, argv);
}
