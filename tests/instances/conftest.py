import pytest

import secbench


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read it with a generator."""

    def read(generator, content, name="data.txt", **keys):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8"))
        return secbench.make_instance(generator=generator, path=str(path), **keys)

    return read


@pytest.fixture
def refusal(read):
    """Return the message with which a file is refused. It must name the file."""

    def refusal(generator, content, name="data.txt", **keys):
        with pytest.raises(secbench.InputError) as caught:
            read(generator, content, name, **keys)
        assert name in str(caught.value)
        return str(caught.value)

    return refusal
