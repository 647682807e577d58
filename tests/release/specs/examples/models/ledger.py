"""A token ledger. A node may run two transactions in parallel where they commute."""

from bridge import Elem, Model, Nat, commutes


class TokenLedger(Model):
    balances: dict[Elem, Nat]
    supply: Nat

    def invariant(self) -> bool:
        return self.supply == sum(self.balances.values())

    def mint(self, to: Elem, amount: Nat) -> None:
        self._credit(to, amount)
        self.supply += amount

    def burn(self, owner: Elem, amount: Nat) -> None:
        self._debit(owner, amount)
        self.supply -= amount

    def transfer(self, owner: Elem, to: Elem, amount: Nat) -> None:
        self._debit(owner, amount)
        self._credit(to, amount)

    def balance_of(self, owner: Elem) -> Nat:
        return self.balances.get(owner, 0)

    def total_supply(self) -> Nat:
        return self.supply

    def _credit(self, to: Elem, amount: Nat) -> None:
        self.balances[to] = self.balance_of(to) + amount

    def _debit(self, owner: Elem, amount: Nat) -> None:
        if self.balance_of(owner) < amount:
            raise ValueError("insufficient funds")
        self.balances[owner] = self.balance_of(owner) - amount


@commutes(TokenLedger.transfer, TokenLedger.transfer)
def different_funded_senders(s, a, b):
    funded = s.balances.get(a.owner, 0) >= a.amount and s.balances.get(b.owner, 0) >= b.amount
    return funded and a.owner != b.owner
