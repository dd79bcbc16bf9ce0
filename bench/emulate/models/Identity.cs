// What an nRF52832 knows of itself: its factory and user registers, and its debug ROM.
using System;
using System.Collections.Generic;

static class Identity
{
    public static (uint At, byte[] Bytes)[] Of(int board)
    {
        var id = (uint)board;
        var factory = Filled(0xFF, new()
        {
            [0x010] = 4096, // CODEPAGESIZE
            [0x014] = 128, // CODESIZE
            [0x060] = 0x524C0000 + id, // DEVICEID, which is Espruino's serial number
            [0x064] = 1,
            [0x080] = 0x1000 + id, // ER
            [0x090] = 0x2000 + id, // IR
            [0x0A0] = 1, // DEVICEADDRTYPE: random
            [0x0A4] = 0x524C0000 + id, // DEVICEADDR
            [0x0A8] = 0xC000,
            [0x100] = 0x52832, // PART
            [0x104] = 0x41414530, // VARIANT: AAE0
            [0x108] = 0x2000, // PACKAGE
            [0x10C] = 64, // RAM
            [0x110] = 512, // FLASH
            [0x1200] = 21, // PSELRESET, which a first boot would write and then restart for
            [0x1204] = 21,
        });
        // The start-up code chooses its errata by these.
        var rom = Filled(0, new() { [0xFE0] = 6, [0xFE8] = 0x50 });
        return new[] { (0x10000000u, factory), (0xF0000000u, rom) };
    }

    static byte[] Filled(byte blank, Dictionary<int, uint> words)
    {
        var bytes = new byte[0x10000];
        Array.Fill(bytes, blank);
        foreach (var (offset, word) in words) BitConverter.GetBytes(word).CopyTo(bytes, offset);
        return bytes;
    }
}
