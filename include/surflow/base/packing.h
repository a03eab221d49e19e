#pragma once

#include <surflow/base/errors.h>

#include <cstring>
#include <string>
#include <type_traits>
#include <utility>

// Objects as bytes, for another rank or another process of the same build. An object is plain
// data, a string or vector, or has a member `transfer(channel)` that calls channel(members...).

namespace surflow {

namespace packing {

template <class T, class = void>
constexpr bool is_sequence = false;
template <class T>
inline constexpr bool is_sequence<T, std::void_t<decltype(std::declval<T &>().resize(0))>> = true;

/// `Bytes` has move(address, size), which writes or reads.
template <class Bytes>
struct Channel : Bytes {
  template <class... Items>
  void operator()(Items &...items) {
    (pass(items), ...);
  }

private:
  template <class T>
  void pass(T &item) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      this->move(&item, sizeof item);
    } else if constexpr (is_sequence<T>) {
      std::size_t size = item.size();
      pass(size);
      item.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>)
        this->move(item.data(), size * sizeof(typename T::value_type));
      else
        for (auto &part : item)
          pass(part);
    } else {
      item.transfer(*this);
    }
  }
};

struct Writer {
  std::string bytes;

  void move(const void *source, std::size_t size) {
    bytes.append(static_cast<const char *>(source), size);
  }
};

struct Reader {
  std::string_view rest;

  void move(void *target, std::size_t size) {
    if (size > rest.size())
      throw ComputationError("A message between surflow's processes was cut short.");
    rest.remove_prefix(rest.copy(static_cast<char *>(target), size));
  }
};

} // namespace packing

template <class T>
std::string pack(T item) {
  packing::Channel<packing::Writer> channel;
  channel(item);
  return std::move(channel.bytes);
}

template <class T>
T unpack(std::string_view bytes) {
  packing::Channel<packing::Reader> channel{{bytes}};
  T item{};
  channel(item);
  return item;
}

} // namespace surflow
