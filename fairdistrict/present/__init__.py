"""Numbers to sentences, labels, colors and overlays, shared by the exports, the dashboard and the command."""
