// An nRF52832's peripherals at their addresses, as they are when the power comes on.
using System.Collections.Generic;
using System.Linq;

sealed class Nrf52
{
    const uint PeripheralsAt = 0x40000000, PortAt = 0x50000000, PageBytes = 0x1000;

    public readonly Ppi Ppi;
    public readonly Pins Pins;
    public readonly Uart Uart;
    public readonly BleRadio Radio;
    readonly Peripheral[] byId = new Peripheral[64];

    public Nrf52(Board board)
    {
        var pinEvents = new PinEvents(board);
        Pins = new Pins(board, pinEvents);
        (Ppi, Uart, Radio) = (new Ppi(board), new Uart(board), new BleRadio(board));
        var modelled = new List<Peripheral>
        {
            Ppi, Uart, Radio, pinEvents, new Clocks(board), new Spi(board), new Adc(board), new Thermometer(board),
            new RandomBytes(board), new Cipher(board), new AddressResolver(board), new Watchdog(board),
            new FlashController(board),
        };
        modelled.AddRange(new[] { 8, 9, 10 }.Select(id => new FastTimer(board, id, compares: 4)));
        modelled.AddRange(new[] { 26, 27 }.Select(id => new FastTimer(board, id, compares: 6)));
        modelled.AddRange(new[] { 11, 17, 36 }.Select(id => new RealTimeCounter(board, id)));
        modelled.AddRange(Enumerable.Range(20, 6).Select(id => new EventGenerator(board, id)));
        foreach (var peripheral in modelled) byId[peripheral.Id] = peripheral;
        for (var id = 0; id < byId.Length; id++) byId[id] ??= new Peripheral(board, id);
    }

    public static uint AddressOf(int id, int offset) => PeripheralsAt + (uint)(id * PageBytes + offset);

    public uint Read(uint address) =>
        address >= PortAt ? Pins.Read(OffsetOf(address)) : At(address).Read(OffsetOf(address));

    public void Write(uint address, uint value)
    {
        if (address >= PortAt) Pins.Write(OffsetOf(address), value);
        else At(address).Write(OffsetOf(address), value);
    }

    Peripheral At(uint address) => byId[(address - PeripheralsAt) / PageBytes];

    static int OffsetOf(uint address) => (int)(address % PageBytes);
}

/// Wires events to tasks.
sealed class Ppi : Peripheral
{
    const int Enabled = 0x500, EventOf = 0x510, TaskOf = 0x514, Groups = 0x800, ForkOf = 0x910;
    const int FirstFixed = 20;
    /// From TIMER0 (0x8000), RTC0 (0xB000) and the radio (0x1000), to those and the CCM (0xF000).
    static readonly (int Event, int Task)[] Fixed =
    {
        (0x8140, 0x1000), (0x8140, 0x1004), (0x8144, 0x1010), (0x1128, 0xF000), (0x1100, 0xF000),
        (0x1104, 0xF004), (0x1104, 0x8044), (0x110C, 0x8048), (0xB140, 0x1000), (0xB140, 0x1004),
        (0xB140, 0x800C), (0xB140, 0x8000),
    };

    public Ppi(Board board) : base(board, 31)
    {
        for (var place = 0; place < Fixed.Length; place++)
        {
            this[EventOf + 8 * (FirstFixed + place)] = Nrf52.AddressOf(0, Fixed[place].Event);
            this[TaskOf + 8 * (FirstFixed + place)] = Nrf52.AddressOf(0, Fixed[place].Task);
        }
    }

    public void Route(uint happening)
    {
        var enabled = this[Enabled];
        for (var channel = 0; channel < 32; channel++)
            if (HasBit(enabled, channel) && this[EventOf + 8 * channel] == happening)
                foreach (var task in new[] { this[TaskOf + 8 * channel], this[ForkOf + 4 * channel] })
                    if (task != 0) Board.Chip.Write(task, 1);
    }

    public override uint Read(int offset) => this[IsOfMask(offset, Enabled) ? Enabled : offset];

    public override void Write(int offset, uint value)
    {
        if (IsOfMask(offset, Enabled)) WriteMask(Enabled, offset, value);
        else base.Write(offset, value);
    }

    /// Each group has a task that enables its channels, and then one that disables them.
    public override void Trigger(int task) =>
        WriteMask(Enabled, Enabled + 4 + task % 8, this[Groups + 4 * (task / 8)]);
}
