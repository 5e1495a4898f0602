"""The one table reader, through the reader of claims."""

import gzip
import os
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from generators import read_claims
from timeline import ModelError, ModelWarning

DATES = [datetime(2020, 1, 3), datetime(2020, 2, 29), datetime(2021, 12, 25)]
AMOUNTS = [1234.5, -20.25, 1500000.0]
CLEAN = "Date,Loss\n2020-01-03,1234.5\n2020-02-29,-20.25\n2021-12-25,1500000\n"


@pytest.fixture
def read(tmp_path):
    def written_and_read(content, **options):
        (tmp_path / "claims.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_claims(tmp_path / "claims.csv", **options)

    return written_and_read


def text(dates=("2020-01-03", "2020-02-29", "2021-12-25"), amounts=AMOUNTS):
    return "Date;Loss\n" + "".join(f"{day};{amount}\n" for day, amount in zip(dates, amounts, strict=False))


def assert_clean(listing):
    assert (listing.dates.tolist(), listing.amounts.tolist()) == (DATES, AMOUNTS)


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": text(amounts=["1.234,50 €", "-20,25 €", "1.500.000,00 €"]).encode("cp1252"),
    "stray byte": "Sinistres réglés ".encode() + b"\xe9\n" + CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "Mac lines": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "bars": CLEAN.replace(",", "|"),
    "header spelling": CLEAN.replace("Date,Loss", " DATE OF LOSS , Loss_Amount (USD)"),
    "titles": 'sep=,\n"Large losses;\nall lines"\nDate:,2025-06-21\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n   \n,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n").replace("Loss,", "Loss"),
    "spaces and quotes": 'Date, Loss\n2020-01-03, "1,234.5"\n 2020-02-29 , -20.25\n2021-12-25, "1,500,000"',
    "a short row": CLEAN.replace("Loss", "Loss,Note").replace(".5", '.5,"two\nlines, of text"').replace("0\n", "0,x\n"),
    "accounts": text(amounts=[" $1,234.50 ", " $(20.25)", "$ 1,500,000.00"]),
    "spaces in thousands": text(amounts=["1\u00a0234,5", "\u221220,25", "1 500 000"]),
    "Swiss": text(amounts=["CHF 1'234.50", "CHF 20.25-", "CHF 1'500'000"]),
    "full width": text(amounts=["１２３４．５", "－２０．２５", 1500000]),
    "lakhs": text(amounts=["1,234.5", "(20.25)", "15,00,000"]),
    "exponents": text(amounts=["1,2345E+03", "-2025e-2", "1,5E6"]),
    "day first": text(["3/1/2020", "29/02/2020", "25/12/2021"]),
    "month first": text(["1/3/20", "2/29/20", "12/25/21 12:00 AM"]),
    "dots": text(["03.01.2020 00:00:00", "29.02.2020", "25.12.2021"]),
    "month names": text(["03JAN2020", "Saturday, February 29th, 2020", "25. Dez. 2021"]),
    "year first": text(["2020/1/3", "20200229", "2021-12-25T00:00:00.000+01:00"]),
    "serials": text([43833, "43890.0", 44555]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, content):
    assert_clean(read(content))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN + "Total,1501214.25\n", "row 5, a totals row"),
        (CLEAN + ",1501214.25\n", "row 5, a totals row"),
        (CLEAN + "TOTAL,\n\nSource: the claims department\n", "row 5, a totals row|row 7, a note"),
        (CLEAN.replace("2021", "2020 Total,1214.25\n2021") + "Grand total,9", "rows 4, 6, a totals row"),
        (CLEAN.replace("\n", ",x\n") + "2021-12-31,1501214.25,Total", "row 5, a totals row"),
        (CLEAN.replace("\n", ",x\n") + ",1501000,Total claims", "row 5, a totals row"),
        (CLEAN.replace("Loss\n", "Loss\ndd/mm/yyyy,$000\n"), "row 2, a row of units"),
        (CLEAN.replace("2021", "Date,Loss\n2021"), "row 4, a repeat of the header"),
    ],
)
def test_rows_that_are_not_data_are_left_out_and_named(read, content, said):
    with pytest.warns(ModelWarning, match=said):
        assert_clean(read(content))


@pytest.mark.parametrize("unit", ["($000)", "(£'000s)", "[EUR m]", "(in millions)", "(TEUR)", "(USDk)"])
def test_a_unit_in_a_header_is_not_passed_over_in_silence(read, unit):
    content = CLEAN.replace("Loss", f"Loss {unit}")
    with pytest.warns(ModelWarning, match="taken as written, not scaled"):
        assert_clean(read(content))
    assert_clean(read(content, columns={"amount": f"Loss {unit}"}))


@pytest.mark.parametrize("remark", ["(100%)", "(over 250 000)", "(xs 1m)", "(DKK)"])
def test_other_remarks_in_a_header_are_not_units(read, remark):
    assert_clean(read(CLEAN.replace("Loss", f"Loss {remark}")))


def test_a_total_loss_is_a_claim_and_a_possible_total_is_pointed_out(read):
    assert_clean(read(CLEAN.replace("Loss", "Loss,Damage").replace("25\n", "25,Total\n")))
    content = text(["2020-01-03"] * 6, [1, 2, 4, 8, 16, 31])
    with pytest.warns(ModelWarning, match=r"row 7 may be a total.*skip_rows=\[7\]"):
        assert len(read(content)) == 6
    assert len(read(content, skip_rows=[7])) == 5


@pytest.mark.parametrize(
    ("content", "said", "option", "amounts"),
    [
        (text(amounts=["1,234", "12"]), "row 2, column 'Loss'.*'1,234'.*decimal=", {"decimal": "."}, [1234, 12]),
        (text(amounts=["12", "1.234"]), "row 3, column 'Loss'.*'1.234'.*decimal=", {"decimal": ","}, [12, 1234]),
        ('Date,Loss\n2020-01-03,"1,234"', "ambiguous.*decimal=", {"decimal": ","}, [1.234]),
    ],
)
def test_an_ambiguous_number_names_the_option_that_settles_it(read, content, said, option, amounts):
    with pytest.raises(ModelError, match=said):
        read(content)
    assert read(content, **option).amounts.tolist() == amounts


def test_an_ambiguous_date_names_the_option_that_settles_it(read):
    with pytest.raises(ModelError, match=r"row 3, column 'Date'.*'03/04/2020'.*date_order='dmy' or 'mdy'"):
        read(text(["01/01/2020", "03/04/2020"]))
    for order, month in (("dmy", 4), ("mdy", 3)):
        assert read(text(["03/04/2020"]), date_order=order).dates.item().month == month
    with pytest.raises(ModelError, match="is the year last, or first"):
        read(text(["20-01-03", "20-02-28", "21-12-25"]))
    assert_clean(read(text(["20-01-03", "20-02-29", "21-12-25"]), date_order="ymd"))


def test_other_cells_settle_what_one_leaves_open(read):
    assert read(text(amounts=["1,234", "0,125"])).amounts.tolist() == [1.234, 0.125]
    assert read(text(amounts=["1,234", "1,000,000"])).amounts.tolist() == [1234, 1e6]
    listing = read("Date;Reported on;Loss;Limit\n03/04/2020;25/04/2020;1.234;5000,5")
    assert (listing.dates.item(), listing.amounts.item()) == (datetime(2020, 4, 3), 1234)
    assert read("Date,Loss\n2020-01-03,1.234").amounts.item() == 1.234


@pytest.mark.parametrize(
    "cell", ["", "n/a", "NaN", "inf", "1e999", "#DIV/0!", "about 5", "5k", "5%", "1,23,4", "1 2", "--5", "(-5)", "0x1F"]
)
def test_a_bad_number_is_reported_with_file_row_and_column(read, cell):
    with pytest.raises(ModelError, match=r"claims\.csv, row 6, column 'Loss': it must be a number, got"):
        read("Title\n\n" + text(amounts=[1.5, cell, 2]).replace("1.5\n", "1.5\n\n"))


@pytest.mark.parametrize(
    "cell", ["", "2021-02-29", "31/04/2020", "2020", "17", "soon", "3 Jui 2020", "2020-01-01 25:00"]
)
def test_a_bad_date_is_reported_likewise(read, cell):
    with pytest.raises(ModelError, match=r"claims\.csv, row 3, column 'Date': it must be a date"):
        read(text(["2020-01-03", cell, "2020-01-04"]))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "the file is empty"),
        ("Date,Loss\n", "no rows of data"),
        ("Date,Loss", "no rows of data"),
        ("When,Loss\n2020-01-03,5", r"no column for 'date' among 'When', 'Loss'.*columns=\{'date'"),
        ("Date,Paid,Incurred\n2020-01-03,5,6", "'amount' could be column 'Paid' or 'Incurred'"),
        (CLEAN.replace("1234", "1,234"), "row 2: it has more cells than the 2 of the header"),
        ("Date,Loss,Note\n2020-01-03,7,\n2020-01-04,1,250.00,\n2020-01-05,8,x", "row 3.*If 1,250.00 is one number"),
        ("Date,Loss,Note\n2020-01-03,-1,250,\n2020-01-04,2,500,\n2020-01-05,8,", "row 2.*If -1,250 is one number"),
        (text(amounts=["1.5", "2,5"]), "row 3.*have '.' for its decimal mark"),
        (text(amounts=["$5", "€5"]), "row 3.*one currency"),
        (text(["13/01/2020", "01/13/2020", "14/01/2020"]), "row 3.*have its day first"),
        ('Date,Loss,Note\n2020-01-03,1,"6 inch\n2020-01-04,2,x\n', "row 2: a stray quote"),
        ('Date,Loss,Note\n2020-01-03,1,"\n2020-01-04,2,"\n', "row 2: a stray quote"),
        ('Date,Loss,Note\n2020-01-03,1,"6 inch\n4 Jan 2020,2\n', "row 2: a quote is not closed"),
        ("Insured,Date,Loss\na,2020-01-03,1\nTotal Oil,,2\nb,2020-01-03,4", "row 3, column 'Date'"),
        ("Date,Loss,Ccy\n2020-01-03,1,USD\n2020-01-03,2,EUR", "row 3, column .Ccy.: it must be the same in every row"),
        (CLEAN + "\nDate,Loss,Limit\n2022-01-01,5,9", "row 6"),
        (text([f"2020-0{n}-01" for n in range(1, 5)] + [f"2{n}/01/2020" for n in range(4)], [5] * 8), "row 2.*swapped"),
        (CLEAN + "2022-01-01", "row 5, column 'Loss'"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), r"Save it as plain \.xlsx"),
        (b"PK\x03\x04" + bytes(50), "not a whole .xlsx workbook"),
        (b"PAR1" + bytes(50), "not a whole Parquet file"),
        (gzip.compress(CLEAN.encode())[:-9], "not a whole gzip file"),
        (bytes(range(256)) * 9, "not a table"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(read, content, said):
    with pytest.raises(ModelError, match=said):
        read(content)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"columns": {"amount": "Los"}}, r"no column 'Los' \(did you mean 'Loss'"),
        ({"columns": {"Loss": "amount"}}, "its fields are date, amount"),
        ({"sheet": "Claims"}, "sheet is for a workbook"),
        ({"encoding": "klingon"}, "encoding must be one that Python knows"),
        ({"decimal": ","}, "row 2.*as decimal=',' says"),
        ({"skip_rows": [9]}, "skip_rows must be rows below the header"),
        ({"where": {"Loss": 7}}, "where Loss must be a value that the column has"),
        ({"dayfirst": True}, "there is no option 'dayfirst'"),
    ],
)
def test_options_are_checked_and_never_ignored(read, options, said):
    with pytest.raises((ModelError, TypeError), match=said):
        read(CLEAN, **options)


def test_any_column_can_be_mapped_tagged_or_chosen_by(read):
    content = "Wann;Höhe;Ort;Art\n2020-01-03;1;Köln;007\n2020-01-04;2; Ko\u0308ln;7\n2020-01-05;?;Ulm;7"
    options = {"columns": {"date": "wann", "amount": "HÖHE"}, "tags": {"city": "Ort", "kind": "Art"}}
    listing = read(content, where={"Ort": "Köln"}, **options)
    assert listing.to_frame()[["amount", "city", "kind"]].values.tolist() == [[1, "Köln", "007"], [2, "Köln", "7"]]


def test_a_guessed_code_page_is_warned_of_only_where_it_matters(read):
    content = "Date,Loss,City\n2020-01-03,1,Łódź".encode("cp1250")
    assert len(read(content)) == 1
    with pytest.warns(ModelWarning, match="encoding="):
        read(content, tags="City")
    assert read(content, tags="City", encoding="cp1250").tags["City"].item() == "Łódź"


def test_frames_and_parquet_read_alike(tmp_path):
    frame = pd.DataFrame({"Date": DATES, "Loss": AMOUNTS})
    frame.to_parquet(tmp_path / "claims")
    mixed = pd.DataFrame({"Date": [date(2020, 1, 3), "29 Feb 2020", 44555], "Loss": [1234.5, "-20,25", 1500000]})
    zoned = frame.assign(Date=frame["Date"].dt.tz_localize("+09:00"))
    for source in (
        frame,
        tmp_path / "claims",
        frame.set_index("Date"),
        frame.astype(str).astype("category"),
        mixed,
        zoned,
    ):
        assert_clean(read_claims(source))
    with pytest.raises(ModelError, match="DataFrame, row 2, column 'Loss'"):
        read_claims(frame.assign(Loss=[1, np.nan, 2]))


def test_a_workbook_is_searched_for_its_table(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["These are notes"])
    sheet = book.create_sheet("Claims")
    rows = [["Large losses"], [], [None, "Date", "Loss"], [None, DATES[0], 1234.5], [], [None, 43890 - 1462, "(20,25)"]]
    for row in [*rows, [None, "25 Dec 2021", 1500000], [None, "Total", "=SUM(C4:C7)"]]:
        sheet.append(row)
    book.save(path := tmp_path / "claims.xlsx")
    with pytest.warns(ModelWarning, match="sheet 'Claims': left out row 8, a totals row"):
        assert_clean(read_claims(path))
    book.copy_worksheet(sheet)["C4"] = "#REF!"
    book.save(path)
    with pytest.raises(ModelError, match="could be on sheet 'Claims' or 'Claims Copy'"):
        read_claims(path)
    with pytest.raises(ModelError, match=r"sheet 'Claims Copy', row 4, column 'Loss'.*#REF!"):
        read_claims(path, sheet="Claims Copy", skip_rows=[8])


@pytest.mark.skipif(os.name == "nt", reason="needs a sparse file")
def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(2_000_000_001)
    with pytest.raises(ModelError, match="at most 2,000,000,000 bytes"):
        read_claims(tmp_path / "huge.csv")


@given(
    st.lists(
        st.tuples(st.dates(date(1951, 1, 1), date(2049, 1, 1)), st.integers(-(10**13), 10**13)), min_size=1, max_size=5
    ),
    st.sampled_from(["%d/%m/%Y", "%m-%d-%Y", "%d %b %y", "%Y%m%d"]),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.integers(0, 4),
)
def test_any_spelling_is_read_rightly_or_called_ambiguous(rows, spelling, marks, places):
    amounts = [f"{units / 10**places:,.{places}f}" for _, units in rows]
    written = [amount.translate(str.maketrans(",.", marks)) for amount in amounts]
    frame = pd.DataFrame({"Date": [day.strftime(spelling) for day, _ in rows], "Loss": written})
    options = {"decimal": ","} if marks == ".," else {}  # a DataFrame's 1.234 is otherwise taken as it stands
    try:
        listing = read_claims(frame, **options)
    except ModelError as error:
        assert "ambiguous" in str(error)  # noqa: PT017
    else:
        assert listing.amounts.tolist() == [float(amount.replace(",", "")) for amount in amounts]
        assert listing.dates.astype("M8[D]").tolist() == [day for day, _ in rows]
