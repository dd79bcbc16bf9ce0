// What the nRF52832's peripherals have in common: tasks, events, shortcuts and an interrupt.
// One that is not modelled further is this alone, and keeps what is written to it.
using System;

class Peripheral
{
    protected const int FirstEvent = 0x100, Shortcuts = 0x200, InterruptEnable = 0x300;

    protected readonly Board Board;
    protected readonly Timeline Time;
    readonly uint[] registers = new uint[1024];
    /// A bit for each event, as in INTEN.
    uint raised;
    bool interrupting;

    public Peripheral(Board board, int id) => (Board, Time, Id) = (board, board.Time, id);

    public int Id { get; }

    protected ref uint this[int offset] => ref registers[offset / 4];

    public virtual uint Read(int offset) =>
        this[IsOfMask(offset, InterruptEnable) ? InterruptEnable : offset];

    public virtual void Write(int offset, uint value)
    {
        if (offset < FirstEvent)
        {
            if (HasBit(value, 0)) Trigger(offset);
        }
        else if (offset < Shortcuts) SetEvent(offset, value != 0);
        else if (IsOfMask(offset, InterruptEnable))
        {
            WriteMask(InterruptEnable, offset, value);
            UpdateInterrupt();
        }
        else this[offset] = value;
    }

    public virtual void Trigger(int task) { }

    public void Raise(int happening)
    {
        SetEvent(happening, true);
        Board.Chip.Ppi.Route(Nrf52.AddressOf(Id, happening));
    }

    protected void RaiseAll(params int[] happenings) => Array.ForEach(happenings, Raise);

    protected void RaiseAfter(long delayNs, params int[] happenings) => Time.After(delayNs, () => RaiseAll(happenings));

    /// Without telling the PPI.
    protected void SetEvent(int happening, bool isSet)
    {
        this[happening] = isSet ? 1u : 0;
        raised = isSet ? raised | BitOf(happening) : raised & ~BitOf(happening);
        UpdateInterrupt();
    }

    protected void ClearRegisters()
    {
        Array.Clear(registers);
        raised = 0;
        UpdateInterrupt();
    }

    void UpdateInterrupt()
    {
        var wanted = (raised & this[InterruptEnable]) != 0;
        if (wanted != interrupting) Board.Processor.SetInterrupt(Id, interrupting = wanted);
    }

    /// A mask is three registers: itself, one that sets its bits, and one that clears them.
    protected static bool IsOfMask(int offset, int mask) => offset >= mask && offset <= mask + 8;

    protected void WriteMask(int mask, int offset, uint value) =>
        this[mask] = (offset - mask) switch { 0 => value, 4 => this[mask] | value, _ => this[mask] & ~value };

    protected bool HasShortcut(int bit) => HasBit(this[Shortcuts], bit);

    protected static bool HasBit(uint word, int bit) => (word >> bit & 1) != 0;

    protected static uint BitOf(int happening) => 1u << (happening - FirstEvent) / 4;
}
