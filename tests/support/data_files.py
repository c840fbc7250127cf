"""A small table, and the writers that save it in each format."""

import io
import struct
import tarfile
import zipfile

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from scipy import sparse
from scipy.io import savemat

VALUES = np.array([[1.234, 2.5, 0], [0, 0, 6], [7.001, 9, -8], [2.5, 1, 1]])
KINDS = ("oak", "élm", "oak", "red fir")
CODES = np.array([[3], [1], [3], [2]], dtype=np.uint8)
FRAME = pd.DataFrame(VALUES, columns=["a", "b b", "c"])
CSV = FRAME.to_csv(index=False).encode()


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def mat5(**variables):
    return saved(lambda file: savemat(file, variables))


def mat7(**variables):
    return saved(lambda file: savemat(file, variables, do_compression=True))


def mat73(**variables):
    """HDF5 behind MATLAB's header, with the layout and the attributes that MATLAB gives it."""

    def put(group, key, value):
        kind = "double"
        if isinstance(value, dict):
            node, kind = group.create_group(key), "struct"
            for field, inner in value.items():
                put(node, field, inner)
        elif sparse.issparse(value):
            node = group.create_group(key)
            node["data"] = value.data
            node["ir"], node["jc"] = value.indices.astype("u8"), value.indptr.astype("u8")
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        elif isinstance(value, str):
            letters = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
            node, kind = group.create_dataset(key, data=letters), "char"
        elif value.dtype == object:
            cells = group.file.require_group("#refs#")
            links = [put(cells, f"{key}{i}", cell).ref for i, cell in enumerate(value.flat)]
            node, kind = group.create_dataset(key, data=[links], dtype=h5py.ref_dtype), "cell"
        else:
            node = group.create_dataset(key, data=value.T, compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def save(buffer):
        with h5py.File(buffer, "w", userblock_size=512) as file:
            for key, value in variables.items():
                put(file, key, value)

    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + saved(save)[128:]


def arrow(**columns):
    return saved(lambda file: parquet.write_table(pa.table(columns), file, row_group_size=500))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    def save(buffer):
        with zipfile.ZipFile(buffer, "w", method) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def tarred(members, mode="w"):
    def save(buffer):
        with tarfile.open(fileobj=buffer, mode=mode) as archive:
            for name, content in members.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))

    return saved(save)


def cell_array(*cells):
    return np.fromiter(cells, dtype=object)[None]


def ods(rows):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    sheet = f'<table:table table:name="Trees">{body}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{sheet}</office:spreadsheet>",
        }
    )


def xls(**sheets):
    """An Excel 97 workbook, as BIFF8 records. A sheet named Hidden is hidden."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + b"".join(records) + record(0xA)

    def cell(row, column, value):
        if isinstance(value, str):
            place = struct.pack("<HHxxHB", row, column, len(value), 1)
            return record(0x204, place + value.encode("utf-16-le"))
        return b"" if value is None else record(0x203, struct.pack("<HHxxd", row, column, value))

    def listing(starts):
        entries = (
            struct.pack("<IBxBx", start, title == "Hidden", len(title)) + title.encode()
            for title, start in zip(sheets, starts, strict=False)
        )
        return part(5, (record(0x85, entry) for entry in entries))

    bodies = [
        part(16, (cell(i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row)))
        for rows in sheets.values()
    ]
    starts = np.cumsum([len(listing([0] * len(sheets))), *map(len, bodies)])
    return _compound_file("Workbook", listing(starts) + b"".join(bodies))


def _compound_file(name, stream):
    """Microsoft's container: a header, then sectors for the allocation, directory and stream."""
    free, last, allocation = -1, -2, -3

    def entry(title, kind, child, start, size):
        text = f"{title}\0".encode("utf-16-le")
        return struct.pack("<64sHBx3i36xiQ", text, len(text), kind, free, free, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x2i4x5i109i", 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, last, 0, last, 0, 0, *[free] * 108
    )
    table = struct.pack("<128i", allocation, last, *range(3, 10), last, *[free] * 118)
    directory = entry("Root Entry", 5, 1, last, 0) + entry(name, 2, free, 2, 4096)
    return header + table + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")
