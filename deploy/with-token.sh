#!/bin/sh
# with-token.sh FILE COMMAND...
# Writes one token of ARROWLP_TOKENS to FILE, that of the owner "prometheus" or else the first, and runs COMMAND.
set -eu
pairs=$(printf '%s\n' "$ARROWLP_TOKENS" | tr -d ' \t\r' | tr ',' '\n' | grep ':')
pair=$(printf '%s\n' "$pairs" | grep '^prometheus:' || printf '%s\n' "$pairs")
(
    umask 077
    printf '%s\n' "$pair" | sed -n '1s/^[^:]*://p' >"$1"
)
shift
unset ARROWLP_TOKENS
exec "$@"
