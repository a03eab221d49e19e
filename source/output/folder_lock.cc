// On NFS and Lustre, a lock holds across nodes only on a regular file that is open for writing.

#include "folder_lock.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace surflow {

FolderLock::FolderLock(const std::filesystem::path &directory) : file(directory / ".surflow-lock") {
  made_folders.make_folder(directory);
  constexpr mode_t for_everyone = 0666;
  descriptor = open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, for_everyone);
  if (descriptor < 0)
    check_file_action({errno, std::generic_category()}, "write to", directory);
  const bool is_held = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  // A run that ended just now has deleted the file, whose lock then keeps nobody out.
  struct stat status {};
  if (is_held || fstat(descriptor, &status) != 0 || status.st_nlink == 0) {
    close(descriptor);
    throw ComputationError(concat("Another surflow run is writing to ", directory.string(), "."));
  }
}

FolderLock::~FolderLock() {
  unlink(file.c_str());
  close(descriptor);
  made_folders.take_back();
}

} // namespace surflow
