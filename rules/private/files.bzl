"""The nyala_file rule."""

def _impl(ctx):
    return [DefaultInfo(files = depset([ctx.file.src]))]

nyala_file = rule(
    implementation = _impl,
    doc = "A file that a module of another package reads as text. Gazelle writes these, and removes them when no module does.",
    attrs = {"src": attr.label(allow_single_file = True, mandatory = True, doc = "The file.")},
)
