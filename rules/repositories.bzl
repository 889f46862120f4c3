"""Sets Nyala up in a WORKSPACE file, and brings in projects and compilers. With bzlmod, use bazel_dep and the module extension."""

load("//rules/private:repositories.bzl", _nyala_repositories = "nyala_repositories")
load("//rules/private:source_repository.bzl", _lambdapi_repository = "lambdapi_repository", _rocq_repository = "rocq_repository")
load("//rules/private/rocq:toolchain_repository.bzl", _rocq_toolchain_repository = "rocq_toolchain_repository")

lambdapi_repository = _lambdapi_repository
nyala_repositories = _nyala_repositories
rocq_repository = _rocq_repository
rocq_toolchain_repository = _rocq_toolchain_repository
