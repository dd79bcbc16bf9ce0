// The nRF52832's UART, which has the console, and its SPI master, which has the nRF24L01+.
using System;
using System.Collections.Generic;
using System.Linq;

sealed class Uart : Peripheral
{
    const int StartReceiving = 0, StopReceiving = 4, Received = 0x108, Sent = 0x11C, Erred = 0x124, TimedOut = 0x144;
    const int Errors = 0x480, Enable = 0x500, ReceivedByte = 0x518, SendByte = 0x51C, BaudRate = 0x524;
    const int Enabled = 4, Overrun = 1, QueueBytes = 6, BitsPerByte = 10;

    readonly Queue<byte> onWire = new(), queue = new();
    readonly Alarm arrival;
    bool receiving;

    public Uart(Board board) : base(board, 2) => arrival = new(Time);

    long ByteNs => (long)(BitsPerByte * 1e9 / (this[BaudRate] == 0 ? 9600 : this[BaudRate] * 16e6 / (1L << 32)));

    public void Type(byte[] bytes)
    {
        foreach (var one in bytes) onWire.Enqueue(one);
        if (!arrival.IsSet) arrival.After(ByteNs, Arrive);
    }

    void Arrive()
    {
        var arrived = onWire.Dequeue();
        if (onWire.Count > 0) arrival.After(ByteNs, Arrive);
        if (!receiving || this[Enable] != Enabled) return;
        if (queue.Count == QueueBytes)
        {
            this[Errors] |= Overrun;
            Raise(Erred);
            return;
        }
        queue.Enqueue(arrived);
        if (queue.Count == 1) Raise(Received);
    }

    public override void Trigger(int task)
    {
        if (task is StartReceiving or StopReceiving) receiving = task == StartReceiving;
        if (task == StopReceiving) RaiseAfter(100 * Ns.Us, TimedOut);
    }

    public override uint Read(int offset)
    {
        if (offset != ReceivedByte) return base.Read(offset);
        queue.TryDequeue(out var oldest);
        if (queue.Count > 0) Raise(Received);
        return oldest;
    }

    public override void Write(int offset, uint value)
    {
        base.Write(offset, offset == Errors ? this[Errors] & ~value : value);
        if (offset == SendByte)
            Time.After(ByteNs, () =>
            {
                Board.Print((byte)value);
                Raise(Sent);
            });
    }
}

/// Espruino sends single bytes through its registers, and more by DMA.
sealed class Spi : Peripheral
{
    const int Start = 0x10, Stop = 0x14;
    const int Stopped = 0x104, Ready = 0x108, ReceiveEnded = 0x110, Ended = 0x118, SendEnded = 0x120, Started = 0x14C;
    const int Enable = 0x500, ReceivedByte = 0x518, SendByte = 0x51C, Frequency = 0x524, Filler = 0x5C0;
    const int ReceiveAt = 0x534, ReceiveMost = 0x538, ReceiveCount = 0x53C;
    const int SendAt = 0x544, SendMost = 0x548, SendCount = 0x54C;
    const int WithoutDma = 1;

    public Spi(Board board) : base(board, 3) { }

    /// The top byte of the frequency counts sixteenths of 1 Mbit/s.
    long ByteNs => 8 * 16 * Ns.Us / Math.Max(this[Frequency] >> 24, 2);

    public override void Write(int offset, uint value)
    {
        base.Write(offset, value);
        if (offset == SendByte && this[Enable] == WithoutDma)
            Time.After(ByteNs, () =>
            {
                this[ReceivedByte] = Board.Nrf24.Exchange((byte)value);
                Raise(Ready);
            });
    }

    public override void Trigger(int task)
    {
        if (task == Stop) Raise(Stopped);
        if (task != Start) return;
        var (sendCount, receiveCount, receiveAt) = (this[SendMost], this[ReceiveMost], this[ReceiveAt]);
        if (sendCount > 0 && this[SendAt] < Processor.RamAt) Board.Complain("SPI's DMA cannot read flash");
        var filling = Enumerable.Repeat((byte)this[Filler], Math.Max((int)receiveCount - (int)sendCount, 0));
        var sent = Board.Processor.Read(this[SendAt], (int)sendCount).Concat(filling).ToArray();
        Raise(Started);
        Time.After(Ns.Us + sent.Length * ByteNs, () =>
        {
            Board.Processor.Write(receiveAt, Array.ConvertAll(sent, Board.Nrf24.Exchange)[..(int)receiveCount]);
            (this[SendCount], this[ReceiveCount]) = (sendCount, receiveCount);
            RaiseAll(ReceiveEnded, SendEnded, Ended);
        });
    }
}
