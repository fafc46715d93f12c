"""With approvals on, a judgement becomes a proposal, which a second person answers (IM 1.3.2)."""
