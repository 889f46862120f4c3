"""The nyala_gazelle macro."""

def _impl(ctx):
    # An output called gazelle would clash with a package of that name.
    executable = ctx.actions.declare_file(ctx.label.name + ".nyala.exe")
    ctx.actions.symlink(output = executable, target_file = ctx.executable._cli, is_executable = True)
    return [DefaultInfo(executable = executable, runfiles = ctx.runfiles([ctx.executable._cli]))]

_nyala_cli = rule(
    implementation = _impl,
    attrs = {"_cli": attr.label(default = "//rules/private:cli", allow_files = True, executable = True, cfg = "target")},
    executable = True,
)

def nyala_gazelle(name, args = [], **kwargs):
    """A target that updates the workspace's BUILD files when it is run.

    It needs Go on the machine, and neither rules_go nor Gazelle's Bazel module.

    Args:
      name: The name of the target, usually "gazelle".
      args: Flags for Gazelle.
      **kwargs: Common attributes, such as visibility.
    """
    tags = kwargs.pop("tags", []) + ["manual"]
    _nyala_cli(name = name, args = ["gazelle"] + args, tags = tags, **kwargs)
