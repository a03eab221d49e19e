#pragma once

#include <string>

namespace surflow {

/// Tells the user that a result may not be what was meant. doc/warnings.md lists the codes.
struct Warning {
  /// The code names the kind of warning, and stays when the text is reworded.
  std::string code;
  /// The subject is the species, data, rim or entry in question, if there is one.
  std::string subject;
  std::string text;

  bool repeats(const Warning &other) const {
    return code == other.code && subject == other.subject;
  }

  template <class Channel>
  void transfer(Channel &channel) {
    channel(code, subject, text);
  }
};

} // namespace surflow
