#pragma once

#include "file_contents.h"

// The colours and regions of text files, which CGAL rounds or passes over. Each function takes the
// file's text without comments, and the polygons that CGAL has read from it.

namespace surflow::surface_files {

void add_obj_attributes(const std::string &text, Polygons &polygons);
void add_off_colours(const std::string &text, Polygons &polygons);

} // namespace surflow::surface_files
