"""The macros nyala_gazelle and nyala_gazelle_test."""

load("//rules/private/toolchains:choice.bzl", "HAS_OPTIONAL_TOOLCHAINS", "if_registered", "public_type")
load(":source_repository.bzl", "IndexesInfo", "indexes_attr", "indexes_of")
load(":steps.bzl", "write_record")

_LANGUAGES = ["albatross", "lambdapi", "rocq"] if HAS_OPTIONAL_TOOLCHAINS else []

def _impl(ctx):
    indexes = dict(ctx.attr._indexes[IndexesInfo].files, **indexes_of(ctx.attr.indexes))
    files, env, links = [ctx.file._environment] + indexes.values(), {}, {}
    for toolchain in [ctx.toolchains[public_type(language)] for language in _LANGUAGES]:
        if toolchain != None:
            env.update(toolchain.for_gazelle.env)
            files += toolchain.for_gazelle.files.to_list()
            links.update(getattr(toolchain.for_gazelle, "links", {}))
    record = write_record(ctx, "view", {
        "environment": ctx.file._environment.path,
        "indexes": {name: file.path for name, file in indexes.items()},
        "test": ctx.attr.is_test,
        "toolchains": env,
    })
    pointer = ctx.actions.declare_file(ctx.label.name + ".view")
    ctx.actions.write(pointer, record.path)
    links.update({file.path: file for file in files + [record]})
    links[".nyala/view"] = pointer

    # An output called gazelle would clash with a package of that name.
    executable = ctx.actions.declare_file(ctx.label.name + ".nyala.exe")
    ctx.actions.symlink(output = executable, target_file = ctx.executable._cli, is_executable = True)
    return [DefaultInfo(executable = executable, runfiles = ctx.runfiles([ctx.executable._cli], symlinks = links))]

def _rule(**kwargs):
    return rule(
        implementation = _impl,
        attrs = {
            "indexes": attr.label_keyed_string_dict(allow_files = True),
            "is_test": attr.bool(),
            "_cli": attr.label(default = "//rules/private:cli", allow_files = True, executable = True, cfg = "target"),
            "_environment": attr.label(default = "//rules/private:environment", allow_single_file = True),
            "_indexes": attr.label(default = "//rules/private:indexes"),
        },
        toolchains = [wanted for language in _LANGUAGES for wanted in if_registered(language)],
        **kwargs
    )

_nyala_cli = _rule(executable = True)
_nyala_cli_test = _rule(test = True)

def nyala_gazelle(name, args = [], repositories = [], **kwargs):
    """A target that updates the workspace's BUILD files when it is run.

    It resolves imports against the toolchains and the repositories that a build would use.
    It needs Go on the machine, and neither rules_go nor Gazelle's Bazel module.

    Args:
      name: The name of the target, usually "gazelle".
      args: Flags for Gazelle.
      repositories: The names of those that a `rocq_repository` or `lambdapi_repository` makes. The module extension's need no mention.
      **kwargs: Common attributes, such as visibility.
    """
    tags = kwargs.pop("tags", []) + ["manual"]
    _nyala_cli(name = name, args = ["bazel-gazelle"] + args, indexes = indexes_attr(repositories), tags = tags, **kwargs)

def nyala_gazelle_test(name, args = [], repositories = [], size = "small", **kwargs):
    """A test that fails when Gazelle would change a BUILD file.

    It reads the workspace itself, so it runs on the client's machine, and is never cached.

    Args:
      name: The name of the test.
      args: As for `nyala_gazelle`.
      repositories: As for `nyala_gazelle`.
      size: The size of the test.
      **kwargs: Common attributes, such as visibility.
    """
    tags = kwargs.pop("tags", []) + ["external", "local", "no-cache"]
    _nyala_cli_test(name = name, args = ["bazel-gazelle"] + args, indexes = indexes_attr(repositories), is_test = True, size = size, tags = tags, **kwargs)
