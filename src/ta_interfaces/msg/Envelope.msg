# One radio transmission with a typed payload. It mirrors ta_core.model.envelope.Envelope.

int32 EVERYONE=-1

uint32 mission  # MissionState.id; an envelope from another mission is dropped
int32 sender
int32 receiver  # a robot's id, or EVERYONE who can hear

# Exactly one of these holds a payload.
Hello[<=1] hello
Ask[<=1] ask
Update[<=1] update
Call[<=1] call
Report[<=1] report
Orders[<=1] orders
Beacon[<=1] beacon
SwapOffer[<=1] swap_offer
SwapAnswer[<=1] swap_answer
ChargerClaim[<=1] charger_claim
