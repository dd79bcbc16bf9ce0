// The nRF52832's NVMC. Renode's flash is plain memory, so a write is found by looking for what has changed.
using System;
using System.Linq;

sealed class FlashController : Peripheral
{
    const int Ready = 0x400, Mode = 0x504, ErasePage = 0x508, EraseProtectedPage = 0x510, Writing = 1;
    const int PageBytes = 4096;
    /// An MDBT42Q's Storage, and the two pages of Bluetooth bonds after it.
    const uint WatchedAt = 0x6C000, WatchedBytes = 12 * PageBytes;
    const long WordNs = 67_500, PageNs = 89_700 * Ns.Us;

    readonly byte[] before = new byte[WatchedBytes], after = new byte[WatchedBytes];

    public FlashController(Board board) : base(board, 30) { }

    public override uint Read(int offset)
    {
        if (offset != Ready) return base.Read(offset);
        if (this[Mode] == Writing) Program();
        return 1;
    }

    public override void Write(int offset, uint value)
    {
        base.Write(offset, value);
        if (offset == Mode && value == Writing) Board.Processor.Read(WatchedAt, before);
        if (offset is not (ErasePage or EraseProtectedPage)) return;
        Board.Processor.Write(value, Enumerable.Repeat((byte)0xFF, PageBytes).ToArray());
        Board.Processor.Stall(PageNs);
    }

    /// A write can only clear bits.
    void Program()
    {
        Board.Processor.Read(WatchedAt, after);
        var words = 0;
        for (var at = NextChange(0); at < WatchedBytes; at = NextChange(at + 4))
        {
            for (var place = at; place < at + 4; place++) before[place] &= after[place];
            Board.Processor.Write(WatchedAt + (uint)at, before[at..(at + 4)]);
            words++;
        }
        if (words > 0) Board.Processor.Stall(words * WordNs);
    }

    int NextChange(int from) => (from + before.AsSpan(from).CommonPrefixLength(after.AsSpan(from))) & ~3;
}
