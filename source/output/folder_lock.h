#pragma once

#include "file_changes.h"

namespace surflow {

/// Makes a folder, and keeps other runs out of it where the file system has locks. It leaves
/// nothing behind, not even a folder that it made and that stayed empty.
class FolderLock {
public:
  /// Throws ComputationError if another run has the folder.
  explicit FolderLock(const std::filesystem::path &directory);
  FolderLock(const FolderLock &) = delete;
  FolderLock &operator=(const FolderLock &) = delete;
  ~FolderLock();

private:
  std::filesystem::path file;
  FileChanges made_folders;
  int descriptor = -1;
};

} // namespace surflow
