name: Bug or bench report
description: Something is wrong, or you have tried f5led on real LEDs.
body:
  - type: textarea
    id: seen
    attributes:
      label: What did you run, and what did the LEDs do?
      description: The bench check on the manual's troubleshooting page is a good test.
    validations:
      required: true
  - type: textarea
    id: doctor
    attributes:
      label: Output of f5led --version and f5led doctor
      description: Give doctor your --chip and -n. For a CircuitPython board, paste its boot_out.txt.
      render: text
    validations:
      required: true
  - type: textarea
    id: wiring
    attributes:
      label: LEDs and wiring
      description: The chip, how many, the pin, the supply, and any level shifter.
  - type: textarea
    id: capture
    attributes:
      label: Output of f5led check, if you have a logic analyser or a scope
      render: text
