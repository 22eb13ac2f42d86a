"""What can be checked of the deployment files without running them."""

import copy
import json
import os
import re
import socket
import subprocess
import sys
import tomllib
from importlib import resources
from pathlib import Path

import jsonschema
import kubernetes_validate
import pytest
import yaml

from arrowlp.cli import main
from tests.deploy.files import ROOT, SECRETS, compose, manifests, pod_templates

KUBERNETES = "1.33"


def validate_compose(document):
    schema = resources.files("check_jsonschema.builtin_schemas.vendor") / "compose-spec.json"
    jsonschema.validate(document, json.loads(schema.read_text()))


def validate_template(template):
    document = {"apiVersion": "v1", "kind": "PodTemplate", "metadata": {"name": "pod"}, "template": template}
    kubernetes_validate.validate(document, KUBERNETES, strict=True)


def test_the_compose_file_follows_its_schema():
    document = compose()
    validate_compose(document)
    document["services"]["service"]["helthcheck"] = {}
    with pytest.raises(jsonschema.ValidationError):
        validate_compose(document)


@pytest.mark.parametrize("secret", SECRETS)
def test_compose_starts_nothing_without_a_token(secret):
    with pytest.raises(LookupError, match=secret):
        compose(SECRETS | {secret: ""})


def test_compose_publishes_the_api_alone_and_keeps_ray_apart():
    document = compose()
    usual = {name: service for name, service in document["services"].items() if "profiles" not in service}
    assert {name: each["ports"] for name, each in usual.items() if "ports" in each} == {
        "service": ["127.0.0.1:8000:8000"]
    }
    assert {name for name, each in document["services"].items() if "ray" in each["networks"]} == set(usual)
    assert document["networks"]["ray"]["internal"]
    for service in document["services"].values():
        assert service["healthcheck"]["test"]
        assert all((ROOT / mount.split(":")[0]).exists() for mount in service.get("volumes", []) if mount[0] == ".")


def test_grafana_does_not_start_without_a_password():
    grafana = compose()["services"]["grafana"]
    done = subprocess.run(grafana["entrypoint"], env=grafana["environment"], capture_output=True, text=True)
    assert done.returncode and "set GRAFANA_PASSWORD" in done.stderr


@pytest.mark.parametrize(
    ("tokens", "token"),
    [("ann:a:1,bob:b", "a:1"), (", ann:a, prometheus : p$*,", "p$*"), ("not-prometheus:a,b:c", "a")],
)
def test_prometheus_gets_one_token(tokens, token, tmp_path):
    command = ["sh", ROOT / "deploy/with-token.sh", tmp_path / "token", "env"]
    environment = subprocess.check_output(command, env={"ARROWLP_TOKENS": tokens, "PATH": os.defpath}, text=True)
    assert (tmp_path / "token").read_text().strip() == token
    assert "ARROWLP_TOKENS" not in environment


@pytest.mark.parametrize("document", manifests().values(), ids=manifests())
def test_a_manifest_follows_its_schema(document):
    if document["apiVersion"] != "ray.io/v1":
        kubernetes_validate.validate(document, KUBERNETES, strict=True)
        return
    schema = yaml.safe_load(Path(__file__).with_name("kuberay_schema.yaml").read_text())
    jsonschema.validate(document["spec"], schema | {"$ref": f"#/$defs/{document['kind']}"})
    assert document["metadata"]["annotations"]["ray.io/overwrite-container-cmd"] == "true"
    for template in pod_templates(document):
        validate_template(template)


def test_the_operator_has_the_token_of_the_pods():
    documents = manifests()
    for cluster in (documents["RayCluster"]["spec"], documents["RayJob"]["spec"]["rayClusterSpec"]):
        assert cluster["authOptions"] == {"mode": "token", "secretName": "arrowlp"}
    for template in pod_templates(documents):
        (token,) = (entry for entry in template["spec"]["containers"][0]["env"] if entry["name"] == "RAY_AUTH_TOKEN")
        assert token["valueFrom"]["secretKeyRef"] == {"name": "arrowlp", "key": "auth_token"}  # the operator's key


def test_a_misspelt_field_of_a_pod_is_caught():
    template = copy.deepcopy(next(pod_templates(manifests())))
    template["spec"]["containers"][0]["comand"] = []
    with pytest.raises(kubernetes_validate.ValidationError):
        validate_template(template)


def test_all_files_name_the_same_versions():
    image = f"arrowlp:{tomllib.loads((ROOT / 'pyproject.toml').read_text())['project']['version']}"
    ray = re.search(r"^ray==(\S+)", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1]
    documents = manifests()
    assert {each["spec"]["containers"][0]["image"] for each in pod_templates(documents)} == {image}
    assert compose()["x-node"]["image"] == image
    assert documents["RayCluster"]["spec"]["rayVersion"] == ray
    assert documents["RayJob"]["spec"]["rayClusterSpec"]["rayVersion"] == ray


def test_the_image_is_pinned_is_not_root_and_has_all_that_it_installs():
    dockerfile, project = (ROOT / "deploy/Dockerfile").read_text(), tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert re.search(r"^FROM python:\d+\.\d+\.\d+-", dockerfile, re.MULTILINE)
    assert re.findall(r"^USER (\d+)", dockerfile, re.MULTILINE) == ["10001"]
    assert "/source[cluster,pypsa]" in dockerfile  # or the service would refuse networks
    sent = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    packages = {package.split("/")[0] for package in project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]}
    assert sent >= {*packages, "pyproject.toml", "hatch_build.py", "constraints.txt", project["project"]["readme"]}


def test_the_scripts_pass_shellcheck():
    scripts = [ROOT / "deploy/with-token.sh", ROOT / "deploy/slurm/arrowlp.sbatch"]
    subprocess.run([Path(sys.executable).with_name("shellcheck"), *scripts], check=True)


@pytest.mark.parametrize(
    ("token", "flags", "message"),
    [
        ("", ["--head"], "set RAY_AUTH_TOKEN"),
        ("t", ["--head", "--ip", "0.0.0.0"], "give its own"),
        ("t", ["--join", "head"], "give HOST:PORT"),
        ("t", ["--join", "127.0.0.1:{closed}", "--wait", "0"], "no Ray head answered"),
        ("t", ["--join", "127.0.0.1:{closed}", "--port", "1"], "cannot go with --join"),
        ("t", ["--head", "--port", "{closed}"], "cannot listen on 127.0.0.1"),
    ],
)
def test_a_node_that_cannot_start_says_why(token, flags, message, monkeypatch, capsys):
    monkeypatch.setenv("RAY_AUTH_TOKEN", token)
    monkeypatch.delenv("RAY_AUTH_TOKEN_PATH", raising=False)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert main(["node", *(flag.format(closed=closed.getsockname()[1]) for flag in flags)]) == 2
    assert message in capsys.readouterr().err
