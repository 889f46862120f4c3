"""Makes files, and lends them to the targets of other packages."""

load("//rules/private:files.bzl", _nyala_file = "nyala_file")
load("//rules/private:generate.bzl", _nyala_generate = "nyala_generate")

nyala_file = _nyala_file
nyala_generate = _nyala_generate
