"""Lends a file to the targets of other packages."""

load("//rules/private:files.bzl", _nyala_file = "nyala_file")

nyala_file = _nyala_file
