"""Rules for Mercury."""

load("//rules/private/mercury:macros.bzl", _mercury_cycle = "mercury_cycle", _mercury_module = "mercury_module")
load("//rules/private/mercury:options.bzl", _mercury_options = "mercury_options")
load("//rules/private/mercury:products.bzl", _mercury_binary = "mercury_binary", _mercury_library = "mercury_library")
load("//rules/private/mercury:providers.bzl", _MercuryInfo = "MercuryInfo")
load("//rules/private/mercury:toolchain.bzl", _mercury_toolchain = "mercury_toolchain")

MercuryInfo = _MercuryInfo
mercury_binary = _mercury_binary
mercury_cycle = _mercury_cycle
mercury_library = _mercury_library
mercury_module = _mercury_module
mercury_options = _mercury_options
mercury_toolchain = _mercury_toolchain
