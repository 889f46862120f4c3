workspace(name = "nyala")

load("//rules:repositories.bzl", "nyala_repositories")

nyala_repositories()
