"""The deployment files, read as Compose and Kubernetes would read them."""

import re
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
SECRETS = {"RAY_AUTH_TOKEN": "0123456789abcdef", "ARROWLP_TOKENS": "ann:first,prometheus:second"}
KUBERNETES_SECRET = {"auth_token": SECRETS["RAY_AUTH_TOKEN"], "ARROWLP_TOKENS": SECRETS["ARROWLP_TOKENS"]}


def compose(variables=SECRETS):
    """With ${NAME:-default}, ${NAME:?message} and $$ filled in."""

    def value(match):
        if match[0] == "$$":
            return "$"
        if match[2] == "?" and not variables.get(match[1]):
            raise LookupError(match[1])
        return variables.get(match[1]) or match[3]

    def filled(node):
        if isinstance(node, dict):
            return {key: filled(item) for key, item in node.items()}
        if isinstance(node, list):
            return list(map(filled, node))
        return re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)\}", value, node) if isinstance(node, str) else node

    return filled(yaml.safe_load((ROOT / "docker-compose.yml").read_text()))


def manifests():
    paths = sorted((ROOT / "deploy/kuberay").glob("*.yaml"))
    return {document["kind"]: document for path in paths for document in yaml.safe_load_all(path.read_text())}


def pod_templates(node):
    if isinstance(node, dict) and "containers" in node.get("spec", {}):
        yield node
    elif isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from pod_templates(item)


def image_environment():
    lines = (ROOT / "deploy/Dockerfile").read_text().replace("\\\n", " ").splitlines()
    variables = dict(pair.split("=") for line in lines if line.startswith("ENV ") for pair in line.split()[1:])
    del variables["NUMBA_CACHE_DIR"]  # a path that only the image has
    return variables


def container(template, **injected):
    """The command and the environment of a pod's container."""
    spec = template["spec"]["containers"][0]
    environment = image_environment() | injected
    for entry in spec["env"]:
        if secret := entry.get("valueFrom", {}).get("secretKeyRef"):
            environment[entry["name"]] = KUBERNETES_SECRET[secret["key"]]
        elif "value" in entry:
            environment[entry["name"]] = entry["value"]
    words = [re.sub(r"\$\((\w+)\)", lambda name: environment[name[1]], word) for word in spec.get("command", [])]
    return words, environment
