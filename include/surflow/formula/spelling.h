#pragma once

#include <optional>
#include <string>
#include <vector>

namespace surflow {

/// The text with its ASCII letters in lower case.
std::string lower_case(std::string text);

/// Whether a formula would read the text as one name.
bool is_name(const std::string &text);

/// The candidate that was most likely meant, if any is near.
std::optional<std::string> nearest_name(const std::string &name,
                                        const std::vector<std::string> &candidates);

/// " Did you mean '...'?" with the nearest name, or nothing.
std::string suggestion(const std::string &name, const std::vector<std::string> &candidates);

} // namespace surflow
