!> Where the mass of a species has gone. What came in equals the sum of the other entries.
module pyplume_mass_balance
   implicit none(type, external)
   private
   public :: emitted, formed, airborne, dry_deposited, wet_deposited, transformed, departed
   public :: balance_entries

   integer, parameter :: emitted = 1, formed = 2  !< What came in, by the sources and by chemistry
   integer, parameter :: airborne = 3, dry_deposited = 4, wet_deposited = 5
   integer, parameter :: transformed = 6  !< Lost to decay and chemistry
   integer, parameter :: departed = 7  !< Out of the domain, or dropped when the weather was missing
   integer, parameter :: balance_entries = 7

end module pyplume_mass_balance
