import pytest

from arrowlp_core.files.memory import free_bytes_by_limit, total_bytes

MIB = 1 << 20
VERSIONS = {
    "2": ("0::/slurm/job_7/step_0", "", "memory.max", "max", "anon {}\nfile 999999999\nshmem {}\n"),
    "1": ("4:memory:/slurm/job_7/step_0", "memory", "memory.limit_in_bytes", 2**63, "total_rss {}\ntotal_shmem {}\n"),
}


def free_bytes(*given):
    return min(free_bytes_by_limit(*given).values())


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("limited", ["", "slurm/job_7", "slurm/job_7/step_0"])
def test_a_limit_counts_wherever_it_stands_above_the_process(tmp_path, version, limited):
    membership, mount, name, unlimited, stat = VERSIONS[version]
    (tmp_path / "cgroup").write_text(f"1:cpu:/other\n{membership}\n")
    (tmp_path / mount / "slurm/job_7/step_0").mkdir(parents=True)
    for group in ("", "slurm", "slurm/job_7", "slurm/job_7/step_0"):
        (tmp_path / mount / group / name).write_text(f"{100 * MIB if group == limited else unlimited}\n")
        (tmp_path / mount / group / "memory.stat").write_text(stat.format(30 * MIB, 10 * MIB))
    assert total_bytes(tmp_path, tmp_path / "cgroup") == 100 * MIB
    assert free_bytes(tmp_path, tmp_path / "cgroup") == 60 * MIB


def test_without_groups_the_machine_counts(tmp_path):
    assert total_bytes(tmp_path, tmp_path / "none") >= free_bytes(tmp_path, tmp_path / "none") > 100 * MIB
