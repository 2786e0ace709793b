"""A cluster with TLS, in this process and on loopback."""

import shutil
import subprocess

import pytest

import fairopt

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")


def credentials(folder):
    """A self-signed certificate, as Dask's settings for every role."""
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=sweeps -keyout key.pem -out cert.pem"
    subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
    own = {"cert": str(folder / "cert.pem"), "key": str(folder / "key.pem")}
    return {"ca-file": own["cert"], "client": own, "scheduler": own, "worker": own}


def using(settings):
    return dask.config.set({f"distributed.comm.tls.{key}": settings[key] for key in settings})


@pytest.fixture(scope="module")
def trusted(tmp_path_factory):
    return credentials(tmp_path_factory.mktemp("trusted"))


@pytest.fixture(scope="module")
def cluster(trusted, tmp_path_factory):
    with using(trusted):
        cluster = distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tls://",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path_factory.mktemp("scratch")),
        )
    with cluster:
        yield cluster


def test_a_sweep_runs_with_the_certificate_in_dasks_configuration(cluster, trusted):
    with using(trusted):
        result = fairopt.sweep([1, 2, 3], "1/8", scheduler=cluster.scheduler_address)
    assert [row["optimum"]["cost_exact"] for row in result] == ["335/32"]


def test_a_callers_own_client_is_used_and_left_open(cluster):
    with distributed.Client(cluster, set_as_default=False) as client:
        assert fairopt.sweep([5, 5], [0, 1], scheduler=client).verdicts["optimal"] == 2
        assert client.submit(abs, -1).result() == 1
    with pytest.raises(fairopt.InputError, match="client is closed"):
        fairopt.sweep([5, 5], scheduler=client)


def test_a_sweep_that_is_stopped_leaves_no_work_on_a_callers_own_client(cluster):
    def stop(done, total):
        raise KeyboardInterrupt

    with distributed.Client(cluster, set_as_default=False) as client:
        with pytest.raises(KeyboardInterrupt):
            fairopt.sweep(range(1, 2001), batch=7, scheduler=client, progress=stop)
        assert not any(future.status == "pending" for future in client.futures.values())


def test_each_mistake_gets_its_own_advice(cluster, trusted, tmp_path, monkeypatch):
    def refusal(settings, address=cluster.scheduler_address):
        with using(settings), pytest.raises(fairopt.InputError) as error:
            fairopt.sweep([1, 2], scheduler=address)
        return str(error.value)

    assert "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT" in refusal({})
    assert "absent.pem is not a file" in refusal(trusted | {"ca-file": "absent.pem"})
    assert "do not load" in refusal(trusted | {"client": {"cert": trusted["ca-file"], "key": None}})
    monkeypatch.setattr("fairopt.sweeps.connection.CONNECT_SECONDS", 0.5)
    assert "one authority signed" in refusal(credentials(tmp_path))
    assert "with TLS tls://" in refusal({}, cluster.scheduler_address.replace("tls", "tcp"))
