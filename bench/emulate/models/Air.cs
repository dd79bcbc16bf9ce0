// What lies between the boards: links with a path loss and a share of lost packets, and jammed channels.
using System;
using System.Collections.Generic;
using System.Linq;

/// On either radio, a channel is 2,400 MHz plus that many.
sealed record Packet(int From, int Channel, int PowerDbm, long StartNs, long EndNs, byte[] Bytes);

sealed record Link(double PathLossDb, double LostShare);

sealed class Air
{
    /// A board that is not linked to another neither reaches it nor disturbs it.
    public readonly Dictionary<(int From, int To), Link> Links = new();
    public readonly HashSet<int> Jammed = new();
    public readonly Scanner Scanner = new();
    readonly List<Packet> recent = new();
    readonly Random random = new(1);
    readonly List<Board> boards;

    public Air(List<Board> boards) => this.boards = boards;

    public void Send(Packet packet, long atNs, Action<Board> hear)
    {
        recent.RemoveAll(old => old.EndNs < packet.StartNs - 10 * Ns.Ms);
        recent.Add(packet);
        foreach (var board in boards)
            if (board.IsOn && Links.ContainsKey((packet.From, board.Id))) board.Time.At(atNs, () => hear(board));
    }

    public bool Reaches(Packet packet, int to, int sensitivityDbm) =>
        packet.From == Scanner.Id
        || Links.TryGetValue((packet.From, to), out var link)
        && packet.PowerDbm - link.PathLossDb >= sensitivityDbm
        && random.NextDouble() >= link.LostShare;

    /// Any overlap spoils a packet, however weak the other is.
    public bool IsClear(Packet packet, int to) =>
        !Jammed.Contains(packet.Channel) && !recent.Any(other =>
            other.From != packet.From && other.Channel == packet.Channel && Links.ContainsKey((other.From, to))
            && other.StartNs < packet.EndNs && other.EndNs > packet.StartNs);
}
