Declare ML Module "climb.plugin".
