# SPDX-License-Identifier: GPL-3.0-or-later
"""Matrices as other people publish them. Tests that need their files skip without them."""

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.sim import Plan, simulate
from gnuradio.dwbf.sim.points import proportion_interval
from support import frame_errors, noisy, shared_code, shared_path

SIZES = {
    "MacKay_816_272.alist": (816, 544, 273),
    "EG_1023_781_adjacency.txt": (1023, 1023, 781),
    "PEGReg504x1008": (1008, 504, 504),
    "PEGirReg504x1008": (1008, 504, 504),
    "MacKay_816.3.174": (816, 408, 410),
    "MacKay_96.3.963.txt": (96, 48, 50),
    "MacKay_4000.2000.4.244.alist": (4000, 2000, 2001),
    "usu_PegReg4000.alist": (4000, 2000, 2000),
    "usu_PEGReg504x1008_gfq_header.alist": (1008, 504, 504),
    "PEGReg504x1008.pchk": (1008, 504, 504),
    "usu_802_3.pchk": (2048, 325, 1760),
    "moon.7.13_H.alist": (20, 13, 7),
    "PEGReg504x1008.dec": (1008, 504, 504),
    "10GBPS-ETHERNET_1723_2048.alist": (2048, 384, 1723),
    "CCSDS_64_128.alist": (128, 64, 64),
    "WIFI_540_648.alist": (648, 108, 540),
    "WIMAX_288_576.alist": (576, 288, 288),
    "DVB-S2_64800x16200.alist": (64800, 16200, 48600),
    "AR4JA_4096_8192.qc": (8192, 6144, 4096),
    "lcrypto_4x36x500_qc.txt": (18000, 2000, 16003),
    "NR_2_6_52.txt": (2704, 2184, 520),
    "5G_BG2_Z10_520_fix.txt": (520, 420, 100),
    "thadikari_512_3_6_rowlists.txt": (512, 256, 256),
    "BCH_N63_K45_dense.txt": (63, 18, 45),
    "QX40.mtx": (40, 16, 25),
    "hx_400_16_6.npz": (400, 192, 208),
    "zhutao_H.mat": (256, 17, 239),
}


def code_of(name):
    return dwbf.code(name) if dwbf.codes.names.is_name(name) else shared_code(name)


@pytest.mark.parametrize("name", SIZES)
def test_each_file_has_its_size_and_carries_noisy_data(name):
    options = {"NR_2_6_52.txt": {"z": 52}, "usu_802_3.pchk": {"transpose": True}}.get(name, {})
    code = dwbf.code(shared_path(name), info_positions="first", **options)
    assert (code.n, code.m, code.k) == SIZES[name]
    bits, codewords, soft = noisy(code, 6.5, max(50000 // code.n, 2))
    result = dwbf.decoder(code, "M2-DWBF-B", rescue=True).decode(soft)
    assert frame_errors(result.bits, bits) <= len(bits) // 20
    assert (
        np.count_nonzero(result.codewords != codewords)
        < np.count_nonzero((soft > 0) != codewords) / 4
    )


@pytest.mark.parametrize(
    "name, message",
    [("usu_802.11n.alist", "12 column lists are missing"), ("NR_2_6_52.txt", "option z")],
)
def test_the_damaged_and_the_ambiguous_file_get_their_messages(name, message):
    with pytest.raises(ValueError, match=message):
        shared_code(name)


@pytest.mark.parametrize(
    "name", ["usu_PEGReg504x1008_gfq_header.alist", "PEGReg504x1008.pchk", "PEGReg504x1008.dec"]
)
def test_one_matrix_in_several_forms_is_one_code(name):
    assert shared_code(name).checksum == shared_code("PEGReg504x1008").checksum


@pytest.mark.parametrize(
    "name, decoder, ebn0, published",
    [
        ("PEGReg504x1008", "WBF:max_iterations=100", 6, 7.77e-2),
        ("PEGReg504x1008", "MWBF:max_iterations=100,alpha=0.2", 6, 3.45e-2),
        ("10GBPS-ETHERNET_1723_2048.alist", "NMS:max_iterations=30,alpha=0.5", 3.75, 4.47e-3),
        ("wimax-576-288", "SPA:max_iterations=100", 2, 1.72e-2),
        ("WIMAX_288_576.alist", "SPA:max_iterations=100", 2, 1.72e-2),
    ],
)
def test_error_rates_agree_with_aff3cts_reference_curves(name, decoder, ebn0, published):
    (point,) = simulate(Plan(code_of(name), decoder, ebn0=ebn0, errors=200), workers=1)
    # A published point is taken to rest on 100 frame errors, AFF3CT's default.
    low, high = proportion_interval(100, round(100 / published))
    assert point.fer_interval[0] < high and low < point.fer_interval[1], point


def test_hgdbf_needs_no_more_iterations_than_were_published():
    """The published mean is 25.6. docs/results.md reports ours, which is lower."""
    plan = Plan(shared_code("PEGReg504x1008"), "HGDBF:max_iterations=300", ebn0=4, frames=2000)
    (point,) = simulate(plan, workers=1)
    assert point.mean_iterations < 25.6 and point.frame_errors <= 4


@pytest.mark.parametrize(
    "name, ebn0", [("wimax-576-288", 2.25), ("nr-520-100", 2.25), ("5G_BG2_Z10_520_fix.txt", 2.25)]
)
def test_rescue_brings_flipping_level_with_min_sum(name, ebn0):
    plan = Plan(code_of(name), ["M2-DWBF-B:rescue=True", "NMS-layered"], ebn0=ebn0, frames=50000)
    rescued, min_sum = simulate(plan, workers=1)
    assert 20 < rescued.frame_errors <= 1.2 * min_sum.frame_errors
