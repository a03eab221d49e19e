#pragma once

#include <surflow/base/log.h>

namespace surflow {

/// Returns the texts of the warnings since the last call.
inline std::vector<std::string> warning_texts(Log &log) {
  std::vector<std::string> texts;
  for (const Warning &warning : log.take_warnings())
    texts.push_back(warning.text);
  return texts;
}

} // namespace surflow
