#include "file_changes.h"

#include "file.h"

#include <unistd.h>

namespace surflow {

namespace fs = std::filesystem;

void FileChanges::note(std::function<void()> inverse) {
  if (!is_final)
    inverses.push_back(std::move(inverse));
}

void FileChanges::note_contents(const Path &path) {
  if (!is_final)
    note([path, text = read_file(path)] {
      text ? write_atomically(path, *text) : remove_file(path);
    });
}

void FileChanges::write(const Path &path, const std::string &text) {
  make_folder(path.parent_path());
  note_contents(path);
  write_atomically(path, text);
}

void FileChanges::append(const Path &path, const std::string &text) {
  make_folder(path.parent_path());
  std::error_code is_new;
  const std::uintmax_t size = file_size(path, is_new);
  note([path, size, is_new] {
    std::error_code ignored;
    is_new ? remove_file(path) : resize_file(path, size, ignored);
  });
  OutputFile file(path, OutputFile::Mode::append);
  file.write(text);
  file.close();
}

void FileChanges::expect(const Path &path) {
  if (!is_taken(path))
    note([path] { remove_file(path); });
}

void FileChanges::rename(const Path &from, const Path &to) {
  make_folder(to.parent_path());
  rename_file(from, to);
  note([from, to] { rename_file(to, from); });
}

void FileChanges::copy(const Path &from, const Path &to) {
  make_folder(to.parent_path());
  expect(to);
  std::error_code error;
  copy_file(from, to, fs::copy_options::overwrite_existing, error);
  check_file_action(error, "write", to);
}

void FileChanges::remove(const Path &path) {
  note_contents(path);
  remove_file(path);
}

void FileChanges::make_folder(const Path &path) {
  std::error_code error;
  if (path.empty() || is_directory(path, error))
    return;
  if (!is_taken(path.parent_path()))
    make_folder(path.parent_path());
  create_directory(path, error);
  check_file_action(error, "make the folder", path);
  note([path] { rmdir(path.c_str()); });
}

bool FileChanges::remove_folder(const Path &path) {
  if (rmdir(path.c_str()) != 0)
    return false;
  note([path] { FileChanges().make_folder(path); });
  return true;
}

void FileChanges::take_back() {
  for (; !inverses.empty(); inverses.pop_back())
    inverses.back()();
}

void FileChanges::keep() {
  inverses.clear();
  is_final = true;
}

} // namespace surflow
