"""The module extension, which brings in other projects and compilers."""

load("//rules/private:tags.bzl", _nyala = "nyala")

nyala = _nyala
