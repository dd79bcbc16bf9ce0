// The nRF52832's GPIO port, and the GPIOTE that makes events of its changes.
using System.Linq;

sealed class Pins
{
    const int Out = 0x504, OutSet = 0x508, OutClear = 0x50C, In = 0x510;
    const int Direction = 0x514, DirectionSet = 0x518, DirectionClear = 0x51C, Latch = 0x520, FirstSetting = 0x700;
    /// In a pin's setting.
    const uint IsOutput = 1, Disconnected = 2, PullUp = 0xC, Senses = 0x20000, SensesLow = 0x10000;

    readonly Board board;
    readonly PinEvents events;
    readonly uint[] settings = Enumerable.Repeat(Disconnected, 32).ToArray();
    /// A bit for each pin. `held` are those that the outside drives, and `heldHigh` the levels that it gives them.
    uint written, held, heldHigh, levels, latched;
    bool detecting;

    public Pins(Board board, PinEvents events) => (this.board, this.events) = (board, events);

    public void Drive(int pin, bool high)
    {
        var bit = 1u << pin;
        if ((held & bit) != 0 && (heldHigh & bit) != 0 == high) return;
        held |= bit;
        heldHigh = high ? heldHigh | bit : heldHigh & ~bit;
        Settle();
    }

    public uint Read(int offset) => offset switch
    {
        >= FirstSetting => settings[(offset - FirstSetting) / 4],
        In => levels & ~With(Disconnected),
        Direction or DirectionSet or DirectionClear => With(IsOutput),
        Latch => latched,
        _ => written,
    };

    public void Write(int offset, uint value)
    {
        switch (offset)
        {
            case >= FirstSetting: settings[(offset - FirstSetting) / 4] = value; break;
            case Out: written = value; break;
            case OutSet: written |= value; break;
            case OutClear: written &= ~value; break;
            case Direction: SetOutputs(value); break;
            case DirectionSet: SetOutputs(With(IsOutput) | value); break;
            case DirectionClear: SetOutputs(With(IsOutput) & ~value); break;
            case Latch: latched &= ~value; break;
        }
        Settle();
    }

    void SetOutputs(uint outputs)
    {
        for (var pin = 0; pin < 32; pin++) settings[pin] = settings[pin] & ~IsOutput | outputs >> pin & 1;
    }

    /// The pins whose setting has all these bits.
    uint With(uint bits)
    {
        var pins = 0u;
        for (var pin = 0; pin < 32; pin++)
            if ((settings[pin] & bits) == bits) pins |= 1u << pin;
        return pins;
    }

    void Settle()
    {
        var (before, outputs) = (levels, With(IsOutput));
        levels = outputs & written | ~outputs & (heldHigh | ~held & With(PullUp));
        var sensed = With(Senses) & ~With(Disconnected) & (levels ^ With(SensesLow));
        latched |= sensed;
        var wasDetecting = detecting;
        detecting = sensed != 0;
        if (detecting && !wasDetecting) events.Raise(PinEvents.Port);
        var changed = levels ^ before;
        for (var pin = 0; changed != 0; pin++, changed >>= 1)
        {
            if ((changed & 1) == 0) continue;
            var high = (levels >> pin & 1) != 0;
            events.OnEdge(pin, high);
            board.OnEdge(pin, high);
        }
    }
}

sealed class PinEvents : Peripheral
{
    public const int Port = 0x17C;
    const int FirstChannel = 0x510, AsEvent = 1, OnRising = 16, OnFalling = 17;

    public PinEvents(Board board) : base(board, 6) { }

    public void OnEdge(int pin, bool high)
    {
        for (var channel = 0; channel < 8; channel++)
        {
            var setting = this[FirstChannel + 4 * channel];
            var watchesPin = (setting & 3) == AsEvent && (setting >> 8 & 31) == pin;
            if (watchesPin && HasBit(setting, high ? OnRising : OnFalling)) Raise(FirstEvent + 4 * channel);
        }
    }
}
