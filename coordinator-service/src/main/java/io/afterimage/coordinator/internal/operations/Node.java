package io.afterimage.coordinator.internal.operations;

import java.util.List;

/**
 * This process among its peers.
 *
 * @param coordinatorId the journal's id; empty until this node has led
 * @param notReadyBecause empty while transactions can begin
 * @param leaderAddress where clients find the leader; empty if that is not known
 * @param members empty for the file journal
 */
public record Node(
        String coordinatorId,
        JournalKind journal,
        boolean leads,
        String notReadyBecause,
        String leaderAddress,
        List<Member> members) {

    public enum JournalKind {
        FILE,
        CLUSTER,
        DATABASE
    }

    public enum Role {
        LEADER,
        FOLLOWER,
        /** A follower that the leader has not heard from lately. Only the leader can tell. */
        UNREACHABLE
    }

    public record Member(String name, String address, Role role, boolean self) {}
}
