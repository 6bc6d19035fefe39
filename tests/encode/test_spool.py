import tempfile

import numpy as np
import pytest

from jsppr_compile.encode import spool
from jsppr_compile.errors import InputError


def test_arrays_come_back_as_they_were_from_memory_and_from_disk(monkeypatch):
    monkeypatch.setattr(spool, "MEMORY", 100)
    table = np.arange(60, dtype=np.int32).reshape(6, 10)
    arrays = [table[:2], table, table.T, table[:, ::3].astype(np.int64), table[:0], table[0] > 4]
    waiting = spool.Spool()
    tickets = list(map(waiting.put, arrays))
    assert sum(ticket.nbytes for ticket in tickets if isinstance(ticket, np.ndarray)) <= 100
    for array, ticket in [*zip(arrays, tickets, strict=True)][::-1] * 2:
        np.testing.assert_array_equal(waiting.get(ticket), array, strict=True)


def test_a_temporary_folder_that_cannot_be_written_is_one_message(monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "MEMORY", 0)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(InputError, match="set TMPDIR"):
        spool.Spool().put(np.arange(3))
