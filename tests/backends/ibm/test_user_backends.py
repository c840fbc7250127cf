"""Qiskit backends that the user passes in place of a name."""

import copy

import pytest
from qiskit.providers import BackendV2, Options
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError
from qiskit_ibm_runtime import QiskitRuntimeService, Sampler
from qiskit_ibm_runtime.fake_provider import FakeKingston, FakeManilaV2
from qiskit_ibm_runtime.ibm_backend import IBMRetiredBackend

import qaop_qasm
from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import LocalTarget, NotSubmittedError, RemoteTarget
from tests.support.ibm_programs import agreement, distance, ideal, lopsided, text_for
from tests.support.ibm_service import crn_of
from tests.support.own_programs import THREE


def always_flipped():
    model = NoiseModel()
    model.add_all_qubit_readout_error(ReadoutError([[0, 1], [1, 0]]))
    return model


def test_a_fake_is_the_model_of_that_name():
    target = open_target(FakeKingston())
    assert (target.name, target.kind) == ("ibm:fake_kingston", "noisy simulator")
    assert target.device == open_target("ibm:fake_kingston").device


def test_a_fake_with_other_figures_keeps_them_under_another_name():
    backend = FakeManilaV2()
    backend.properties()
    for reading in backend._props_dict["qubits"][0]:
        if reading["name"] == "readout_error":
            reading["value"] = 0.25
    target = open_target(backend)
    assert target.name.startswith("ibm:model_of_fake_manila")
    assert target.device.qubits[0].readout_error == 0.25
    usual = open_target("ibm:fake_manila")
    assert target.calibration.repetition_delay == usual.calibration.repetition_delay


@pytest.mark.parametrize(
    "backend", [AerSimulator(), BasicSimulator(), GenericBackendV2(3, noise_info=False)]
)
def test_a_noiseless_simulator_is_ideal(backend):
    assert open_target(backend).kind == "ideal simulator"


def test_a_noisy_simulator_runs_under_its_own_noise():
    backend = AerSimulator.from_backend(FakeManilaV2(), noise_model=always_flipped())
    target = open_target(backend)
    assert isinstance(target, LocalTarget) and target.kind == "noisy simulator"
    flipped = {f"{~int(key, 2) & 7:03b}": p for key, p in ideal(lopsided(3)).items()}
    programs = [text_for(target, lopsided(3))]
    assert agreement(target.sample(programs, 4000, 1)[0], flipped) > 0.001
    assert target.probabilities(programs) is None


def test_qiskits_generic_backend_is_a_noisy_simulator():
    target = open_target(GenericBackendV2(3, seed=1))
    counts = target.sample([text_for(target, lopsided(3))], 4000, 1)[0]
    assert target.kind == "noisy simulator"
    assert distance({key: n / 4000 for key, n in counts.items()}, ideal(lopsided(3))) < 0.06


def test_noise_that_might_miss_our_gates_is_refused():
    with pytest.raises(QaopError, match="which gates"):
        open_target(AerSimulator(noise_model=always_flipped()))


def test_a_backend_of_unknown_kind_is_never_run():
    class Elsewhere(BackendV2):
        target, max_circuits = GenericBackendV2(3).target, None
        _default_options = Options

        def run(self, *_):
            pytest.fail("It might have been a paid device.")

    with pytest.raises(QaopError, match="cannot tell whether"):
        open_target(Elsewhere())


def test_a_real_device_is_remote_and_uses_its_own_account(service, program, monkeypatch):
    backend = QiskitRuntimeService().backend("ibm_manila")
    monkeypatch.delenv("QISKIT_IBM_TOKEN")
    adapters = dict(backend._api_client._session.adapters)
    target = open_target(backend)
    assert isinstance(target, RemoteTarget)
    assert (target.name, target.kind) == ("ibm:ibm_manila", "hardware")
    service.faults.add("500_after_create")
    with pytest.raises(QaopError, match="HTTP 500"):
        target.submit([program], 100, "tag")
    assert [job.id for job in service.jobs] == [target.find("tag", "")]
    assert backend._api_client._session.adapters == adapters


def test_a_cloud_simulator_is_not_taken_for_hardware(service):
    service.devices["ibm_manila"].configuration["simulator"] = True
    with pytest.raises(QaopError, match="not a quantum processor"):
        open_target(QiskitRuntimeService().backend("ibm_manila"))
    with pytest.raises(QaopError, match="not a quantum processor"):
        open_target("ibm:ibm_manila").snapshot()


def on_the_free_instance(way, monkeypatch):
    """Each way to hold a backend of the free instance while the account's default is paid."""
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", crn_of("paid"))
    account = QiskitRuntimeService()
    backend = account.backend("ibm_manila", instance=crn_of("lab"))
    if way == "from a list":
        [backend] = account.backends(instance="lab")
    if way == "copied":  # As scikit-learn copies a transformer's target.
        backend = copy.deepcopy(backend)
    if way == "before another look-up":
        account.backend("ibm_manila")
    return backend


WAYS = ["by name", "from a list", "copied", "before another look-up"]


@pytest.mark.parametrize("way", WAYS)
def test_a_job_goes_to_the_instance_that_the_estimate_names(service, program, monkeypatch, way):
    target = open_target(on_the_free_instance(way, monkeypatch))
    assert "instance lab (open plan)" in target.price([program], 10).basis
    with target.at(target.job_destination()):
        job = target.submit([program], 10, "tag")
        assert [(sent.id, sent.crn) for sent in service.jobs] == [(job, crn_of("lab"))]
        assert (target.status(job).state, target.find("tag", "")) == ("done", job)


def test_a_paid_instance_that_was_asked_for_does_not_give_way_to_a_free_one(
    service, program, monkeypatch
):
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    target = open_target(QiskitRuntimeService().backend("ibm_manila", instance=crn_of("paid")))
    assert "instance paid (premium plan)" in target.price([program], 10).basis
    target.submit([program], 10, "tag")
    assert [job.crn for job in service.jobs] == [crn_of("paid")]


def test_a_run_under_server_errors_makes_one_job_and_finds_it(service, monkeypatch, tmp_path):
    backend = on_the_free_instance("by name", monkeypatch)
    active = backend.service.active_instance()
    (source := tmp_path / "own.qasm").write_text(THREE + "qubit q; bit c; x q; c = measure q;")
    service.faults.add("500_after_create")
    for _ in range(2):
        run = qaop_qasm.run(source, backend, tmp_path / "run", shots=10, confirm=True)
    assert [job.crn for job in service.jobs] == [crn_of("lab")]
    assert backend.service.active_instance() == active
    # The folder leads to the job without the object, whatever the default instance.
    assert qaop_qasm.Run(tmp_path / "run").fetch().finished and run.status().finished


def test_nothing_is_sent_for_another_destination_than_the_one_recorded(service, device, program):
    with device.at(crn_of("paid")), pytest.raises(NotSubmittedError, match="instance lab"):
        device.submit([program], 10, "tag")
    assert service.jobs == []


def test_a_mock_device_is_refused_though_a_copy_forgets_that_it_is_one(service):
    mock = service.devices["mock_manila"] = service.devices.pop("ibm_manila")
    mock.configuration["backend_name"] = "mock_manila"
    backend = QiskitRuntimeService().backend("mock_manila")
    with pytest.raises(QaopError, match="not a quantum processor"):
        open_target(copy.deepcopy(backend))


def test_the_backend_of_a_retired_device_is_refused():
    with pytest.raises(QaopError, match="ibm_torino has been retired"):
        open_target(IBMRetiredBackend.from_name("ibm_torino"))


def test_an_account_or_a_sampler_is_no_target(service):
    account = QiskitRuntimeService()
    for given in (account, Sampler(account.backend("ibm_manila"))):
        with pytest.raises(QaopError, match="is not a target"):
            open_target(given)
