"""The home folder, the embedded database and the processes of `serve`."""
