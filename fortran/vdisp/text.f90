!> Lines and numbers from a small text file, however it was saved, and the refusal of bad input.
module vdisp_text
   use, intrinsic :: iso_fortran_env, only: error_unit, int64
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: text_line, quantity, read_lines, refuse

   type :: text_line
      character(len=:), allocatable :: text
      character(len=:), allocatable :: place  !< The file and the line's number, for messages
   contains
      procedure :: refuse => refuse_line
      procedure :: numbers
      procedure :: has_numbers
      procedure :: check
   end type text_line

   !> What a number stands for, and its range in the file's unit.
   type :: quantity
      character(len=24) :: name
      real(wp) :: least, most
      character(len=12) :: unit
   end type quantity

   character(len=*), parameter :: line_feed = achar(10), carriage_return = achar(13)

contains

   subroutine refuse(message)
      character(len=*), intent(in) :: message

      write (error_unit, "(2a)") "vdisp: ", message
      stop 2, quiet = .true.
   end subroutine refuse

   subroutine refuse_line(self, problem)
      class(text_line), intent(in) :: self
      character(len=*), intent(in) :: problem

      call refuse(self%place//": "//problem)
   end subroutine refuse_line

   subroutine read_lines(path, lines)
      character(len=*), intent(in) :: path
      type(text_line), allocatable, intent(out) :: lines(:)
      character(len=:), allocatable :: text
      integer :: i, first, last

      text = plain_text(file_bytes(path))//line_feed
      allocate (lines(count([(text(i:i) == line_feed, i=1, len(text))])))
      first = 1
      do i = 1, size(lines)
         last = first + index(text(first:), line_feed) - 2
         lines(i)%text = trim(text(first:last))
         lines(i)%place = path//", line "//decimal(real(i, wp))
         first = last + 2
      end do
   end subroutine read_lines

   function file_bytes(path) result(bytes)
      character(len=*), intent(in) :: path
      character(len=:), allocatable :: bytes
      integer, parameter :: most_bytes = 100000000
      character(len=512) :: reason
      integer(int64) :: length
      integer :: unit, stat

      open (newunit=unit, file=path, access="stream", action="read", status="old", &
            iostat=stat, iomsg=reason)
      if (stat /= 0) call refuse("cannot read "//path//": "//trim(reason))
      inquire (unit, size=length)
      if (length > most_bytes) call refuse(path//" has over 100 MB. Split it.")
      allocate (character(len=max(length, 0_int64)) :: bytes)
      read (unit, iostat=stat, iomsg=reason) bytes
      if (stat /= 0) call refuse("cannot read "//path//": "//trim(reason))
      close (unit)
   end function file_bytes

   !> With line feeds and blanks only, and without a byte-order mark or DOS's end-of-file mark.
   !> Dropping zero bytes turns the Latin letters of UTF-16 into single bytes.
   pure function plain_text(bytes) result(text)
      character(len=*), intent(in) :: bytes
      character(len=:), allocatable :: text
      character(len=*), parameter :: utf8 = char(239)//char(187)//char(191), &
                                     utf16(2) = [char(255)//char(254), char(254)//char(255)]
      character(len=1) :: byte, previous
      integer :: i, n, first

      first = 1
      if (bytes(:min(3, len(bytes))) == utf8) first = 4
      if (any(bytes(:min(2, len(bytes))) == utf16)) first = 3
      text = bytes
      n = 0
      previous = " "
      do i = first, len(bytes)
         byte = bytes(i:i)
         if (byte == achar(0)) cycle
         if (byte /= line_feed .or. previous /= carriage_return) then
            n = n + 1
            text(n:n) = byte
            if (ichar(byte) < ichar(" ")) text(n:n) = " "
            if (byte == carriage_return .or. byte == line_feed) text(n:n) = line_feed
         end if
         previous = byte
      end do
      text = text(:n)
   end function plain_text

   pure logical function has_numbers(self, counts)
      class(text_line), intent(in) :: self
      integer, intent(in) :: counts(:)

      has_numbers = any(size(numbers_in(self%text, counts)) == counts)
   end function has_numbers

   !> The line's numbers, of which there must be one of `counts`.
   function numbers(self, counts, expected) result(values)
      class(text_line), intent(in) :: self
      integer, intent(in) :: counts(:)
      character(len=*), intent(in) :: expected  !< Says so to the user
      real(wp), allocatable :: values(:)

      values = numbers_in(self%text, counts)
      if (any(size(values) == counts)) return
      call self%refuse('got "'//trim(adjustl(self%text(:min(len(self%text), 100)))) &
                       //'", expected '//expected//".")
   end function numbers

   !> Commas are decimal marks if that gives a right count, and otherwise separate the numbers.
   pure function numbers_in(text, counts) result(values)
      character(len=*), intent(in) :: text
      integer, intent(in) :: counts(:)
      real(wp), allocatable :: values(:)

      values = leading_numbers(text, " ;")
      if (all(size(values) /= counts)) values = leading_numbers(text, " ;,")
   end function numbers_in

   !> Up to a remark, which starts with a word that has no digit. None if another word is no number.
   pure function leading_numbers(text, separators) result(values)
      character(len=*), intent(in) :: text, separators
      real(wp), allocatable :: values(:)
      character(len=:), allocatable :: word
      real(wp) :: value
      integer :: first, last, comma, stat

      allocate (values(0))
      last = 0
      do while (verify(text(last + 1:), separators) > 0)
         first = last + verify(text(last + 1:), separators)
         last = first + scan(text(first:)//" ", separators) - 2
         word = text(first:last)
         if (scan(word, "0123456789") == 0 .or. scan(word(1:1), "!#") > 0) exit
         comma = index(word(:len(word) - 1), ",")
         if (comma > 0) word(comma:comma) = "."
         stat = 1
         if (looks_like_number(word)) read (word, *, iostat=stat) value
         if (stat /= 0) then
            values = values(:0)
            exit
         end if
         values = [values, value]
      end do
   end function leading_numbers

   !> Fortran itself would also read "2*3", "1/2" and "10-15", as other numbers than were meant.
   pure logical function looks_like_number(word)
      character(len=*), intent(in) :: word
      integer :: i

      looks_like_number = verify(word, "0123456789+-.eEdD") == 0
      do i = 2, len(word)
         if (scan(word(i:i), "+-") > 0 .and. scan(word(i - 1:i - 1), "eEdD") == 0) then
            looks_like_number = .false.
         end if
      end do
   end function looks_like_number

   impure elemental subroutine check(self, what, value)
      class(text_line), intent(in) :: self
      type(quantity), intent(in) :: what
      real(wp), intent(in) :: value

      if (value >= what%least .and. value <= what%most) return
      call self%refuse(trim(what%name)//": got "//decimal(value)//", expected " &
                       //decimal(what%least)//" to "//decimal(what%most) &
                       //trim(" "//what%unit)//".")
   end subroutine check

   !> Without trailing zeros.
   pure function decimal(value) result(text)
      real(wp), intent(in) :: value
      character(len=:), allocatable :: text
      character(len=24) :: field

      if (abs(value) < 1e12_wp) then
         write (field, "(f24.8)") value
         field = field(:verify(field, "0", back=.true.))
         if (field(len_trim(field):) == ".") field(len_trim(field):) = ""
      else
         write (field, "(es24.3e3)") value
      end if
      text = trim(adjustl(field))
   end function decimal

end module vdisp_text
