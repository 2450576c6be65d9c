"""Excel for macOS, which has no COM. VBA's AppleScriptTask runs a launcher, and that starts Python for each call."""
