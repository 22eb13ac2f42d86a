# One image for the API, the Ray head and the Ray workers. From the repository's root:
#   docker build --file deploy/Dockerfile --tag arrowlp:0.1.0 .
FROM python:3.11.13-slim-bookworm

# constraints.txt pins every package.
RUN --mount=type=bind,target=/source \
    pip install --no-cache-dir --constraint /source/constraints.txt '/source[cluster,pypsa]' \
    && useradd --uid 10001 --create-home arrowlp \
    && install --directory --owner arrowlp --group arrowlp /data

# For Ray's own commands, which KubeRay runs in this image: report no usage, and ask no public server for an address.
ENV RAY_USAGE_STATS_ENABLED=0 \
    RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0
ENV NUMBA_CACHE_DIR=/home/arrowlp/.cache/numba

USER 10001:10001
WORKDIR /home/arrowlp
# The block solver is compiled for this processor. A container on another kind compiles it again at its first solve.
RUN python -m arrowlp_workers.compiling
CMD ["arrowlp", "--help"]
