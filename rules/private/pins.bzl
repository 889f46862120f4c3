"""What keeps an action from running on a worker whose installed toolchain is not the client's."""

load(":steps.bzl", "run_step", "write_record")

ORIGINS = attr.string_dict(
    doc = """For an installed toolchain: the absolute path that each file or directory of this package is a link to.
A remote worker that has other files there is refused.""",
)

def origins(ctx):
    """Returns the value that the runner reads as pin.Origins.

    Args:
      ctx: The context of a toolchain whose attribute origins is ORIGINS.

    Returns:
      A dict.
    """
    root = [part for part in [ctx.label.workspace_root, ctx.label.package] if part]
    return {"/".join(root + [link]): path for link, path in ctx.attr.origins.items()}

def declare_pins(ctx, language, files):
    """Declares the manifest of an installed toolchain, which run_step takes as pins.

    Args:
      ctx: The context of a toolchain that has a runner, and whose attribute origins is ORIGINS.
      language: The name of the language.
      files: A list of the toolchain's Files.

    Returns:
      A File.
    """
    manifest = ctx.actions.declare_file(ctx.label.name + ".pins.json")
    record = write_record(ctx, "pin", {"files": [file.path for file in files], "origins": origins(ctx), "output": manifest.path})
    run_step(ctx, language, "pin", record, files, "NyalaPin", ctx.label, [manifest])
    return manifest
