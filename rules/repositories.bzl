"""Sets Nyala up in a WORKSPACE file. With bzlmod, bazel_dep is enough."""

load("//rules/private:repositories.bzl", _nyala_repositories = "nyala_repositories")

nyala_repositories = _nyala_repositories
