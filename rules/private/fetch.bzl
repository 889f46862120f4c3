"""The attributes by which a repository rule is given an archive."""

ARCHIVE_ATTRS = {
    "integrity": attr.string(doc = "The archive's checksum, as for `http_archive`. Bazel 4 takes only `sha256`."),
    "sha256": attr.string(doc = "The same, in hexadecimal."),
    "strip_prefix": attr.string(doc = "The directory of the archive to take."),
    "urls": attr.string_list(doc = "Where an archive is. `file://` does too."),
}

def extract(ctx, output = ""):
    """Downloads and unpacks the archive.

    Args:
      ctx: The context of a repository rule that has ARCHIVE_ATTRS.
      output: The directory to unpack it in.
    """
    checksum = {"integrity": ctx.attr.integrity} if ctx.attr.integrity else {"sha256": ctx.attr.sha256}
    got = ctx.download_and_extract(ctx.attr.urls, output, stripPrefix = ctx.attr.strip_prefix, **checksum)
    if not ctx.attr.integrity and not ctx.attr.sha256:
        # buildifier: disable=print
        print("%s has no checksum, and so may differ between machines. Add: sha256 = %r" % (ctx.attr.urls[0], got.sha256))

def one_of(ctx, names):
    """Fails unless exactly one of some attributes is given.

    Args:
      ctx: A repository context.
      names: Their names.
    """
    if len([name for name in names if getattr(ctx.attr, name)]) != 1:
        fail("give exactly one of: " + ", ".join(names))

def from_workspace(ctx, path):
    """Returns the absolute form of a directory that starts at the main workspace.

    Args:
      ctx: A repository context.
      path: A string.

    Returns:
      A string.
    """
    if not path.startswith("/"):
        path = "%s/%s" % (ctx.workspace_root if hasattr(ctx, "workspace_root") else ctx.path(Label("@//:WORKSPACE")).dirname, path)
    if not ctx.path(path).exists:
        fail("there is no directory %s" % ctx.path(path))
    return str(ctx.path(path).realpath)

def run(ctx, command, **kwargs):
    """Runs a command, and fails with its words if it does.

    Args:
      ctx: A repository context.
      command: A list.
      **kwargs: As for ctx.execute.

    Returns:
      What it printed on its standard output.
    """
    result = ctx.execute(command, **kwargs)
    if result.return_code:
        fail("%s failed:\n%s%s" % (" ".join([str(word) for word in command]), result.stdout, result.stderr))
    return result.stdout
